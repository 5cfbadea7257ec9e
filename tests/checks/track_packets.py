"""Track description packets for scripted journeys, from metres and km/h counted from the reference group."""

from itertools import pairwise

from tests.checks.journey import packet


def steps(places):
    """Distances as ETCS gives them: each from the one before."""
    return [after - before for before, after in pairwise([0, *places])]


def linking(groups, accuracy=1, orientation=1, **columns):
    """`groups` maps NID_BG to its distance."""
    fixed = {"q_linkorientation": orientation, "q_linkreaction": 2, "q_locacc": accuracy}
    links = [{"nid_bg": bg, "d_link": d} | fixed for bg, d in zip(groups, steps(groups.values()), strict=True)]
    return packet(5, links=links, **columns)


def authority(length, sections=(), nid=12, **columns):
    signalled = {"v_main": 32} if nid == 12 else {}
    lengths = [{"l_section": section} for section in sections]
    return packet(nid, sections=lengths, l_endsection=length - sum(sections), **signalled | columns)


def speeds(profile, end=None, **columns):
    """`profile` maps the start of each section to its speed."""
    values = {start: kmh // 5 for start, kmh in profile.items()} | ({} if end is None else {end: 127})
    sections = [{"d_static": d, "v_static": v} for d, v in zip(steps(values), values.values(), strict=True)]
    return packet(27, sections=sections, **columns)


def gradients(profile, end, **columns):
    values = profile | {end: 255}
    pairs = zip(steps(values), values.values(), strict=True)
    return packet(21, gradients=[{"d_gradient": d, "q_gdir": int(g >= 0), "g_a": abs(g)} for d, g in pairs], **columns)


def conditions(*areas, nid=68, **columns):
    """Each area is (M_TRACKCOND, start, length)."""
    starts = steps([start for _, start, _ in areas])
    listed = [{"m_trackcond": a[0], "d_trackcond": d, "l_trackcond": a[2]} for a, d in zip(areas, starts, strict=True)]
    return packet(nid, conditions=listed, **columns)


def mode_profile(*areas, **columns):
    """Each area is (start, length, V_MAMODE) on sight."""
    starts = steps([start for start, _, _ in areas])
    listed = [{"d_mamode": d, "l_mamode": a[1], "v_mamode": a[2]} for a, d in zip(areas, starts, strict=True)]
    return packet(80, profiles=listed, **columns)


def tsr(nid_tsr, start, length=300, kmh=40, **columns):
    return packet(65, nid_tsr=nid_tsr, d_tsr=start, l_tsr=length, v_tsr=kmh // 5, **columns)
