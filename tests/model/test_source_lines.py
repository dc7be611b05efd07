import pickle

from dcam_rdf import Statement
from dcam_rdf.model.source_lines import SourceLines


def test_equal_statements_keep_their_own_lines_even_in_a_copy():
    statements = [Statement("dc:title", "Emma"), Statement("dc:title", "Emma")]
    lines = SourceLines()
    lines.add(statements[0], 3)
    lines.add(statements[1], 7)
    copies, copied_lines = pickle.loads(pickle.dumps((statements, lines)))
    assert [lines.line_of(statement) for statement in statements] == [3, 7]
    assert [copied_lines.line_of(statement) for statement in copies] == [3, 7]


def test_a_new_statement_never_inherits_the_line_of_a_dropped_one():
    lines = SourceLines()
    lines.add(Statement("dc:title", "Emma"), 3)
    assert {lines.line_of(Statement("dc:title", "Emma")) for _ in range(100)} == {None}
