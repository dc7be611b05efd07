"""The expected texts are what LibreOffice 7.4 shows, with a date's parts put into ISO 8601."""

import pytest

from dcam_rdf.sheets.number_formats import BUILT_IN_FORMATS, EPOCH_1904, NumberFormat, Shortfall


@pytest.mark.parametrize(
    ("stored", "code", "text"),
    [
        ("7", '"MS-"0000', "MS-0007"),
        ("-7", '"MS-"000', "-MS-007"),
        ("306406152", "0 00 000000 0", "0 30 640615 2"),
        ("1920", '0"s"', "1920s"),
        ("823.1", "0.00", "823.10"),
        ("-2", "0.00;(0.00)", "(2.00)"),
        ("0", '0;-0;"none"', "none"),
        ("123456789", "0000-0000", "12345-6789"),
        ("12345", '0"."00"."00', "1.23.45"),
        ("1234", r"00\/00", "12/34"),
        ("1234567.5", "#,##0.00", "1,234,567.50"),
        ("0.5", "#.##", ".5"),
        ("5", "0.##", "5"),
        ("5.5", ".00", "5.50"),
        ("7", "0.#0", "7.00"),
        ("7", "00000", "00007"),
        ("36161", 'yyyy"?"', "1999?"),
        ("36161", r"yyyy\-", "1999-"),
        ("36223", '"MS-"yyyymmdd', "MS-19990304"),
        ("36220", 'yyyy" vol. "m', "1999 vol. 3"),
        ("36220", '"ca. "mmm yyyy', "ca. Mar 1999"),
        ("36223", 'yyyy-mm-dd"T"hh:mm:ss"Z"', "1999-03-04T00:00:00Z"),
        ("36223", '[$-406]"den "d. mmmm yyyy', "1999-03-04"),
        ("36223", '[$-C0A]d "de" mmmm "de" yyyy;@', "1999-03-04"),
        ("36223", '[$-427]yyyy "m." mmmm d "d.";@', "1999-03-04"),
        ("36223", "[$-411]yyyy/m/d(aaa)", "1999-03-04"),
        ("0.256", "0.0%", "25.6%"),
        ("12.5", "[$€-407] #,##0.00", "€ 12.50"),
        ("12.5", '_("$"* #,##0.00_)', "$12.50"),
        ("5", "[Red]0", "5"),
        ("5", 'General" cm"', "5 cm"),
        ("0.30000000000000004", "General", "0.3"),
        ("9780306406157", "General", "9780306406157"),
        ("1.0625", "[h]:mm:ss", "25:30:00"),
        ("0.0625", "[mm]:ss", "90:00"),
        ("0.65625", "h:mm AM/PM", "3:45 PM"),
        ("0.00260995", "mm:ss.0", "03:45.5"),
        ("36161", '"ca. "yyyy', "ca. 1999"),
        ("36220", "mmm-yy", "1999-03"),
        ("36223", r"[$-F800]dddd\,\ mmmm\ dd\,\ yyyy", "1999-03-04"),
        ("36223", 'yyyy"年"m"月"d"日"', "1999-03-04"),
        ("36223.5", "m/d/yy h:mm", "1999-03-04T12:00:00"),
        ("-1000", "yyyy-mm-dd", "1897-04-04"),
    ],
)
def test_a_plain_format_is_applied(stored, code, text):
    assert NumberFormat(code).of_number(stored) == (text, None)


@pytest.mark.parametrize(
    ("stored", "code", "text"),
    [
        ("2.6749999999999998", "0.00", "2.68"),
        ("-0.001", "0.00", "0.00"),
        ("5", ";;;", ""),
        ("36220", "yyyy", "1999"),
        ("36223", "mmm-yy", "1999-03"),
        ("36223", "d-mmm", "4-Mar"),
        ("36161", '"19"yy', "1999"),
        ("36223.999999", "yyyy-mm-dd", "1999-03-04"),
        ("36223.5", "dd.mm.yyyy", "1999-03-04"),
        ("0.43785", "h:mm", "10:30"),
    ],
)
def test_a_format_that_hides_part_of_a_value_says_so(stored, code, text):
    assert NumberFormat(code).of_number(stored) == (text, Shortfall.HIDES_PART)


@pytest.mark.parametrize(
    ("stored", "code", "text"),
    [
        ("3.3", "# ?/?", "3.3"),
        ("12345", "0.00E+00", "12345"),
        ("12345", "0,", "12345"),
        ("1921", "[>3000]yyyy-mm-dd;0", "1921"),
        ("43957", '[$-411]ggge"年"', "2020-05-06"),
        ("36223", "[$-1070000]d/m/yyyy", "1999-03-04"),
        ("36223", "[$-407]d. mmmm", "1999-03-04"),
        ("36223", '[$-407]"um "mmmm yyyy', "1999-03-04"),
        ("36223", '[DBNum1][$-804]yyyy"年"m"月"d"日"', "1999-03-04"),
        ("60", "yyyy-mm-dd", "60"),
        ("7", "0 kg", "7"),
    ],
)
def test_any_other_format_leaves_the_stored_value(stored, code, text):
    assert NumberFormat(code).of_number(stored) == (text, Shortfall.NOT_APPLIED)


@pytest.mark.parametrize(
    ("stored", "format_id", "text"),
    [
        ("1234", 3, "1,234"),
        ("0.25", 9, "25%"),
        ("36223", 14, "1999-03-04"),
        ("36223", 31, "1999-03-04"),
        ("-1234.5", 40, "(1,234.50)"),
        ("-1234.5", 44, "$(1,234.50)"),
        ("0.03125", 47, "45:00.0"),
        ("1234.5", 62, "1,234.50"),
    ],
)
def test_a_built_in_format_is_known_by_its_id(stored, format_id, text):
    assert NumberFormat(BUILT_IN_FORMATS[format_id]).of_number(stored) == (text, None)


@pytest.mark.parametrize("code", ["General", "0"])
def test_a_long_number_gains_no_digits(code):
    shown = NumberFormat(code).of_number("9.9100123456789005E+17")
    assert shown == ("9.9100123456789E+17", Shortfall.TOO_LONG)
    assert NumberFormat(code).of_number("991001234567890123").text == "991001234567890123"


def test_text_has_a_section_of_its_own():
    assert NumberFormat('0;0;0;"<"@">"').of_text("abc") == ("<abc>", None)
    assert NumberFormat(";;;").of_text("abc") == ("", Shortfall.HIDES_PART)


def test_a_date_may_be_stored_in_other_ways():
    assert NumberFormat("yyyy-mm").of_iso_date("1999-03-01T00:00:00Z") == ("1999-03", None)
    assert NumberFormat("yyyy-mm-dd", EPOCH_1904).of_number("1").text == "1904-01-02"
