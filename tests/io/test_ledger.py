import pytest

from gradtheory import InputError
from gradtheory.io.ledger import Ledger


def test_what_is_not_claimed_is_named_once():
    ledger = Ledger("a.csv", "row", dict(enumerate(["methane", "C7+", "depth", "age"])))
    ledger.use([0])
    ledger.explain(1, "a subtotal")
    assert ledger.close() == ["a.csv: the row 'C7+' is not used (a subtotal); the rows 'depth', 'age' are not used."]


def test_an_objection_stands_only_while_its_entry_is_unclaimed():
    ledger = Ledger("a.csv", "column", {0: "Na"})
    ledger.object_to(0, "Give salts.")
    with pytest.raises(InputError, match=r"'Na' is not used, but may matter\. Give salts\."):
        ledger.close()
    ledger.use([0])
    assert ledger.close() == []
