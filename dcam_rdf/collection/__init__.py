"""Many records: finding them, sharing them among workers, and writing them out."""
