"""What the formats share in which a record is one resource with a list of fields."""
