import random
from urllib.parse import urlencode

import pytest

import trackrecord


def search(visitor, text):
    return visitor.ask("/search?" + urlencode({"q": text}))


@pytest.mark.parametrize(
    ("address", "texts"),
    [
        ("/trains/1002", ["1002", "engine 1002", " Train\u00a01002 ", "NID_ENGINE=1002", "01002", "\ufeff'1002'"]),
        ("/groups/301/102", ["301/102", "301-102", "301\u2013102", "group 301 / 102", "BG301_102", "4931686"]),
        ("/rbcs/301/1", ["rbc 301/1", "RBC 1", "301/1"]),
        ("/line?name=level1", ["level1", "Line LEVEL1", "300"]),
    ],
)
def test_one_match_leads_to_its_page(on_demo, address, texts):
    assert {text: search(on_demo, text).headers["Location"] for text in texts} == dict.fromkeys(texts, address)


def test_a_kilometre_a_fingerprint_and_a_record(on_demo, demo):
    with trackrecord.open_warehouse(demo[0] / "warehouse") as connection:
        (km,) = connection.execute("SELECT kilometre FROM design_groups WHERE nid_c = 300 AND nid_bg = 112").fetchone()
        fingerprint, record = connection.execute("SELECT fingerprint, record_id FROM problems ORDER BY 1").fetchone()
    exact = f"{km:.3f}"
    for text in (exact, exact.replace(".", ","), f"km {exact}".replace(".", "+"), f"{exact} km", f"level1 {km:.1f}"):
        assert search(on_demo, text).headers["Location"] == "/groups/300/112", text
    between = search(on_demo, f"level1 km {km + 0.02:.3f}")
    assert "20 m from it" in between.text and {"/groups/300/112", "/groups/300/113"} <= set(between.links)
    for text in (fingerprint, fingerprint[:8].upper()):
        assert search(on_demo, text).headers["Location"] == f"/problems/{fingerprint}"
    assert search(on_demo, str(record)).headers["Location"].startswith(f"/records/{record}?engine=")


def test_several_matches_are_listed_and_none_brings_the_nearest(on_demo):
    assert {"/groups/300/102", "/groups/301/102"} <= set(search(on_demo, "102").links)
    assert sum(each.startswith("/problems/") for each in search(on_demo, "linked-group-missed").links) > 1
    for text, nearest in (("1013", "/trains/1012"), ("301/99", "/groups/301/100"), ("levl2", "/line?name=level2")):
        reply = search(on_demo, text)
        assert "Nothing matches" in reply.text and nearest in reply.links
    examples = [each for each in on_demo.get("/search").links if each.startswith("/search?")]
    assert len(examples) > 5 and not any("Nothing matches" in on_demo.ask(each).text for each in examples)


def test_any_text_gives_a_page(on_demo):
    pieces = [
        *("km", "engine", "rbc", "line", "record", "level1", "301", "102", "9" * 19, "9" * 5000, "nan", "1e999"),
        *" /-.,+:'\"%_\\(*\0\n\u0663\u00b2\u202e\U0001f686",
        *("<img src=x>", "{{7*7}}", "%s"),
    ]
    chance = random.Random(18)
    for _ in range(150):
        text = "".join(chance.choices(pieces, k=chance.randint(1, 4)))
        reply = search(on_demo, text)
        assert reply.status in (200, 302) and not reply.page.xpath("//img"), text
