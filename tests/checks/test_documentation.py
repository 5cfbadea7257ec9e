import re
from dataclasses import replace
from pathlib import Path

import pytest

from trackrecord.checks import catalogue, config, documentation
from trackrecord.onboard.model import reasons

DOCS = Path(__file__).resolve().parents[2] / "docs"
RULES = catalogue.built_in()


@pytest.mark.parametrize("name", documentation.PAGES)
def test_the_generated_pages_are_current(name):
    current = (DOCS / name).read_text(encoding="utf-8") == documentation.pages()[name]
    assert current, "run: python -m trackrecord.checks.documentation"


def test_every_clause_has_a_rule_or_a_reason():
    documents = documentation.coverage(RULES.values()).values()
    bare = [(each.name, c.number) for each in documents for c in each.clauses if not c.rules and not c.unjudged]
    assert bare == []


def test_every_cited_clause_is_listed():
    documents = documentation.coverage([])
    cited = {citation for rule in RULES.values() for citation in documentation.citations(rule)}
    assert {source for source, _ in cited} <= {*documents, "SUBSET-026", "SUBSET-036", "SUBSET-041", "UIC", "RAIB", ""}
    assert [(name, number) for name, number in cited if name in documents and not documents[name].cited(number)] == []


def test_every_clause_that_the_model_cites_is_listed_with_a_file_that_exists():
    modelled = documentation.onboard_clauses()["modelled"]
    cited = {reason.clause.split()[1] for reason in reasons.ALL}
    listed = [number for number, *_ in modelled]
    assert [one for one in cited if not any(one.startswith(each) or each.startswith(one) for each in listed)] == []
    folders = {"py": DOCS.parent / "onboard" / "model", "sql": DOCS.parent / "sql" / "state"}
    assert [file for *_, file in modelled if not (folders[file.split(".")[1]] / file).is_file()] == []


def test_citations_carry_their_document_over_semicolons():
    rule = replace(RULES["spare-value"], clause="SUBSET-040 4.3.2.1.1 a-d, f; 6.3.1.1; G76 4.8, A.5")
    assert list(documentation.citations(rule)) == [
        *(("SUBSET-040", number) for number in ("4.3.2.1.1", "6.3.1.1")),
        *(("G76", number) for number in ("4.8", "A.5")),
    ]


@pytest.mark.parametrize(
    ("name", "file", "opening"),
    [
        ("SUBSET-040", "subset-040-v3.4.0.md", "[#* ]*([3-6]"),
        ("G76", "eug-76-border-crossings.md", "[-#* ]*([3-5]"),
        ("G79", "eug-79-baseline-2-trackside.md", "[-#* ]*([3-5]"),
    ],
)
def test_every_numbered_paragraph_of_the_standard_is_covered(shared, name, file, opening):
    text = (shared / "standards" / file).read_text(encoding="utf-8")
    numbers = set(re.findall(rf"^{opening}(?:\.\d+)+)\b", text, re.MULTILINE))
    document = documentation.coverage([])[name]
    assert len(numbers) > 50
    assert sorted(number for number in numbers if not document.cited(number)) == []


def test_rules_yield_only_to_rules_that_exist():
    assert {other for rule in RULES.values() for other in rule.yields_to} <= RULES.keys()


def test_the_examples_of_the_configuration_page_load(tmp_path):
    page = (DOCS / "configuration.md").read_text(encoding="utf-8")
    (tmp_path / "rules").mkdir()
    (tmp_path / "rules" / "own.sql").write_text(re.findall(r"```sql\n(.*?)```", page, re.DOTALL)[0])
    (tmp_path / "trackrecord.toml").write_text("\n".join(re.findall(r"```toml\n(.*?)```", page, re.DOTALL)))
    loaded = config.load(tmp_path / "trackrecord.toml")
    assert "tsr-too-slow" in [rule.id for rule in loaded.rules]
    assert len(loaded.waivers) == 2
