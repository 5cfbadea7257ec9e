import pytest


def rows(reply, heading):
    return reply.page.xpath(f"//h2[@id='{heading}']/following-sibling::table[1]/tr")


def test_a_faulty_train_is_one_new_row_whose_problems_are_links(on_demo):
    telegram, train = rows(on_demo.get("/"), "new")
    assert "error" in telegram.text_content() and "Engine 1001 is to blame" in train.text_content()
    assert "/trains/1001" in train.xpath(".//@href")
    assert len(set(train.xpath(".//details//@href[starts-with(., '/problems/')]"))) == 5


def test_links_take_the_place_of_commands(on_demo):
    reply = on_demo.get("/")
    assert "trackrecord " not in reply.text
    (trip,) = reply.page.xpath("//a[. = 'Latest trip']/@href")
    assert trip.startswith("/incident?engine=")
    assert all(row.xpath(".//@href[starts-with(., '/incident?')]") for row in rows(reply, "brakes"))


def test_a_line_and_kilometres_narrow_problems_and_brakes(on_demo):
    reply = on_demo.get("/", line="level2", from_km=9, to_km=13.5)
    assert [row.xpath("string(td[2]/a)") for row in rows(reply, "places")] == ["group 301/113"]
    assert [row.xpath("string(td[1]/a)") for row in rows(reply, "brakes")] == ["group 301/119"]
    assert reply.page.xpath("//option[@selected]/@value") == ["level2"]
    assert len(rows(on_demo.get("/"), "places")) > 5


@pytest.mark.parametrize(
    ("fields", "said"), [("line=levl2", "no line"), ("from_km=nan", "is a number"), ("from_km=5&to_km=4", "lower one")]
)
def test_a_wrong_section_is_explained(on_demo, fields, said):
    reply = on_demo.ask(f"/?{fields}")
    assert reply.status == 400 and said in reply.text
