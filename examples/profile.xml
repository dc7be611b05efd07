<?xml version="1.0" encoding="UTF-8"?>
<DescriptionSetTemplate xmlns="http://dublincore.org/xml/dc-dsp/2008/01/14">
  <DescriptionTemplate ID="book" minOccurs="1" maxOccurs="1">
    <StatementTemplate minOccurs="1" maxOccurs="1" type="literal">
      <Property>http://purl.org/dc/terms/title</Property>
      <LiteralConstraint><LanguageOccurrence>mandatory</LanguageOccurrence></LiteralConstraint>
    </StatementTemplate>
    <StatementTemplate type="nonliteral">
      <Property>http://purl.org/dc/terms/subject</Property>
      <NonLiteralConstraint>
        <VocabularyEncodingSchemeOccurrence>mandatory</VocabularyEncodingSchemeOccurrence>
        <VocabularyEncodingScheme>http://purl.org/dc/terms/LCSH</VocabularyEncodingScheme>
        <ValueStringConstraint minOccurs="1" maxOccurs="1"/>
      </NonLiteralConstraint>
    </StatementTemplate>
  </DescriptionTemplate>
</DescriptionSetTemplate>
