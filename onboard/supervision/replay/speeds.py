"""The speed restrictions that make up the MRSP (3.11, 3.13.7)."""

from math import inf, isnan, nan

from trackrecord.onboard.model import position, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.supervision import assumptions
from trackrecord.onboard.supervision.layouts import Plan
from trackrecord.onboard.supervision.replay import holding, layouts
from trackrecord.onboard.supervision.replay.layouts import Element, Held, Replay, Setting

_JOINED_M = 1


@step
def is_supervised(mode: int) -> bool:
    """4.5.2."""
    return mode in (terms.FS, terms.AD, terms.OS, terms.LS, terms.SR, terms.UN, terms.SH, terms.RV)


@step
def gather(r: Replay, p: Plan) -> None:
    run, setting, with_authority = r.run, r.settings[r.run.setting], position.has_authority_mode(r.run.mode)
    p.side.restrictions = 0
    _add_mode_speed(r, p, setting)
    if not isnan(run.override_s):  # 5.8.3.6
        run.assumed |= assumptions.OVERRIDE | assumptions.NATIONAL_VALUES * isnan(setting.v_nvsupovtrp_kmh)
        add(p, -inf, inf, 0.0, inf if p.side.high else setting.v_nvsupovtrp_kmh)
    if run.mode != terms.SH:
        add(p, -inf, inf, 0.0, setting.max_kmh)
    if with_authority:
        add(p, -inf, run.next_main_m if run.next_main_kmh < inf else inf, 0.0, run.main_kmh)
        add(p, run.next_main_m, inf, 0.0, run.next_main_kmh)
    for index in range(run.held):
        held = r.held[index]
        if held.store == layouts.TSRS and run.mode not in (terms.SH, terms.RV):
            run.assumed |= assumptions.OTHER * isnan(held.start_m)
            if not (held.doubtful and p.side.high):
                _add_held(r, p, held, r.packets[held.packet].value, r.packets[held.packet].delayed)
        elif not with_authority:
            continue
        elif held.store == terms.SPEEDS:
            _add_line_speed(r, p, index)
        elif held.store == layouts.AXLE_LOADS:
            element = r.elements[held.element]
            run.assumed |= assumptions.OTHER * isnan(held.start_m)
            _add_held(r, p, held, _axle_load_kmh(r, element, setting.m_axleloadcat, p.side.high), element.flagged)
        elif held.store == layouts.CROSSINGS:
            run.assumed |= assumptions.OTHER * isnan(held.start_m)
        elif held.store == layouts.BRAKING_DISTANCES:
            run.assumed |= assumptions.OTHER


@step
def add(p: Plan, start_m: float, end_m: float, error_m: float, kmh: float) -> None:
    """The error of its place makes it longer at the low end, and shorter at the high end."""
    error_m = -error_m if p.side.high else error_m
    if 0 <= kmh < inf and start_m - error_m <= end_m + error_m and p.side.restrictions < len(p.restrictions):
        zone = p.restrictions[p.side.restrictions]
        zone.start_m, zone.end_m, zone.stated_m, zone.value = start_m - error_m, end_m + error_m, start_m, kmh
        p.side.restrictions += 1


@step
def lowest_kmh(p: Plan, from_m: float, to_m: float) -> float:
    """The MRSP's lowest speed over a stretch."""
    kmh = inf
    for zone in p.restrictions[: p.side.restrictions]:
        if zone.start_m <= to_m and zone.end_m > from_m:
            kmh = min(kmh, zone.value)
    return kmh


@step
def _add_held(r: Replay, p: Plan, held: Held, kmh: float, delayed: bool) -> None:
    end_m = held.end_m + p.brakes[p.side.brakes].length_m * delayed
    add(p, held.start_m, end_m, holding.error_m(r, held.packet), kmh)


@step
def _add_line_speed(r: Replay, p: Plan, index: int) -> None:
    """At the high end, a section also takes up what its neighbours' errors leave free, so that there are no gaps."""
    held, setting = r.held[index], r.settings[r.run.setting]
    element, added = r.elements[held.element], p.side.restrictions
    r.run.assumed |= assumptions.DOUBTFUL * held.doubtful
    _add_held(r, p, held, _line_kmh(r, element, setting, p.side.high), element.flagged)
    if not p.side.high:
        return
    for other in r.held[: r.run.held]:
        before, after = abs(other.end_m - held.start_m) < _JOINED_M, abs(other.start_m - held.end_m) < _JOINED_M
        if other.store == terms.SPEEDS and (before or after) and p.side.restrictions > added:
            zone, error_m = p.restrictions[added], holding.error_m(r, other.packet)
            kmh = _line_kmh(r, r.elements[other.element], setting, True)
            if before and kmh < zone.value:
                zone.start_m = min(zone.start_m, other.end_m - error_m)
            elif after and kmh <= zone.value:
                zone.end_m = max(zone.end_m, other.start_m + error_m)


@step
def _line_kmh(r: Replay, element: Element, setting: Setting, high: bool) -> float:
    """3.11.3.2.3 and 3.11.3.2.6."""
    kmh, cant, other_kmh, replaced, most_kmh = float(element.value), -1, inf, False, 0.0
    for category in r.categories[element.first : element.until]:
        if category.kind == layouts.CANT and setting.nc_cdtrain < 0:
            kmh = max(kmh, category.kmh) if high else min(kmh, category.kmh)
        elif category.kind == layouts.CANT:
            if cant < category.number <= setting.nc_cdtrain:
                cant, kmh = category.number, category.kmh
        elif setting.nc_train < 0 and high:
            most_kmh = max(most_kmh, category.kmh * (category.kind == layouts.REPLACING))
        elif setting.nc_train < 0 or setting.nc_train >> category.number & 1:
            other_kmh = min(other_kmh, category.kmh)
            replaced |= category.kind == layouts.REPLACING and setting.nc_train >= 0
    return other_kmh if replaced else max(min(kmh, other_kmh), most_kmh)


@step
def _axle_load_kmh(r: Replay, element: Element, category_of_train: int, high: bool) -> float:
    """3.11.4.3."""
    kmh = inf
    for category in r.categories[element.first : element.until]:
        if category.number <= max(category_of_train, 0) or (category_of_train < 0 and not high):
            kmh = min(kmh, category.kmh)
    return kmh


@step
def _add_mode_speed(r: Replay, p: Plan, setting: Setting) -> None:
    """3.11.7. NaN stands for the national value, and a negative speed for one that the recording may lack."""
    run, kmh, national_kmh = r.run, inf, nan
    if run.mode == terms.SR:
        kmh, national_kmh = run.sr_kmh, setting.v_nvstff_kmh
    elif run.mode == terms.SH:
        kmh, national_kmh = run.shunting_kmh, setting.v_nvshunt_kmh
    elif run.mode == terms.UN:
        kmh = setting.v_nvunfit_kmh
    elif run.mode == terms.RV:
        kmh = nan
    elif run.mode in (terms.OS, terms.LS):
        national_kmh = setting.v_nvonsight_kmh if run.mode == terms.OS else setting.v_nvlimsuperv_kmh
        if not _add_areas(r, p, national_kmh):
            kmh = nan if run.held_authority >= 0 else -1.0
    kmh = national_kmh if isnan(kmh) else kmh
    run.assumed |= assumptions.MODE_SPEED * (not kmh >= 0)
    add(p, -inf, inf, 0.0, national_kmh if kmh < 0 and not p.side.high else kmh)


@step
def _add_areas(r: Replay, p: Plan, national_kmh: float) -> bool:
    """Those of the train's mode. The first holds from the driver's acknowledgement, which may come before it."""
    found = False
    for held in r.held[: r.run.held]:
        if (
            held.store == terms.MODE_AREAS
            and r.elements[held.element].mode == r.run.mode
            and held.end_m > p.side.min_front_m
        ):
            kmh = float(r.elements[held.element].value) if r.elements[held.element].value >= 0 else national_kmh
            r.run.assumed |= assumptions.MODE_SPEED * isnan(kmh)
            add(p, held.start_m if found else -inf, held.end_m, holding.error_m(r, held.packet), kmh)
            found = True
    return found
