"""The on-board of SUBSET-026 3.6.0 as a state machine: one compiled pass over each engine's records.

`inputs/` lays the decoded tables out as `layouts` says, `walk` goes through them, and `outputs/` makes tables of what
it wrote. `reception/` decides what becomes of each packet, by the standard's `tables/`; `stores/` hold what was taken.
"""

_OF_A_PACKET = ("message_id", "position", "q_scale")
_OF_AN_MA = (
    *(*_OF_A_PACKET, "v_ema", "t_ema", "sections", "l_endsection", "t_sectiontimer", "d_sectiontimerstoploc"),
    *("t_endtimer", "d_endtimerstartloc", "d_dp", "d_startol", "t_ol", "d_ol"),
)
_RESUMING = (*_OF_A_PACKET, "q_trackinit", "d_trackinit")

READ = {
    "packet_0": ("message_id", "position", "nid_vbcmk"),
    "packet_3": (*_OF_A_PACKET, "language", "d_validnv", "countries", "t_nvcontact"),
    "packet_5": (*_OF_A_PACKET, "links"),
    "packet_6": ("message_id", "position", "q_vbco", "nid_vbcmk", "nid_c", "t_vbc"),
    "packet_12": (*_OF_AN_MA, "v_main"),
    "packet_15": _OF_AN_MA,
    "packet_16": (*_OF_A_PACKET, "l_section"),
    "packet_21": (*_OF_A_PACKET, "gradients"),
    "packet_27": (*_OF_A_PACKET, "sections"),
    "packet_31": (*_OF_A_PACKET, "d_rbctr", "nid_c", "nid_rbc"),
    "packet_39": (*_OF_A_PACKET, "d_traction"),
    "packet_40": (*_OF_A_PACKET, "d_current"),
    "packet_41": (*_OF_A_PACKET, "d_leveltr", "levels"),
    "packet_42": ("message_id", "position", "q_rbc", "nid_c", "nid_rbc"),
    "packet_46": ("message_id", "position", "levels"),
    "packet_51": (*_RESUMING, "segments"),
    "packet_52": (*_RESUMING, "restrictions"),
    "packet_65": (*_OF_A_PACKET, "nid_tsr", "d_tsr", "l_tsr", "q_front", "v_tsr"),
    "packet_66": ("message_id", "position", "nid_tsr"),
    "packet_67": (*_OF_A_PACKET, "masses"),
    "packet_68": (*_RESUMING, "conditions"),
    "packet_69": (*_RESUMING, "platforms"),
    "packet_71": (*_OF_A_PACKET, "d_adhesion", "l_adhesion"),
    "packet_80": (*_OF_A_PACKET, "profiles"),
    "packet_88": (*_OF_A_PACKET, "nid_lx", "d_lx", "l_lx"),
    "packet_131": (*_OF_A_PACKET, "d_rbctr", "nid_c", "nid_rbc"),
    "packet_134": ("message_id", "position", "nid_loop", "q_loopdir"),
    "packet_136": ("message_id", "position", "nid_c", "nid_bg"),
    "packet_180": ("message_id", "position", "q_lssma"),
    "packet_200": ("message_id", "position", "nid_vbcmk"),
    "packet_203": ("message_id", "position"),
    "packet_206": (*_RESUMING, "conditions"),
    "packet_239": (*_OF_A_PACKET, "d_traction"),
    "radio_15": ("message_id", "nid_em", "q_scale", "d_ref", "q_dir", "d_emergencystop"),
    "radio_16": ("message_id", "nid_em"),
    "radio_18": ("message_id", "nid_em"),
    "radio_33": ("message_id", "q_scale", "d_ref"),
    "radio_137": ("message_id", "t_train_ref"),
    "radio_138": ("message_id", "t_train_ref"),
    "radio_147": ("message_id", "language", "nid_em", "q_emergencystop"),
    "jru_2": (
        "record_id",
        "nc_cdtrain",
        "nc_train",
        "m_axleloadcat",
        "m_axleload",
        "m_loadinggauge",
        "traction_systems",
    ),
    "jru_4": ("record_id", "m_brake_command_state"),
    "jru_12": ("record_id", "nid_c", "nid_errorbg", "m_error"),
    "jru_13": ("record_id", "nid_c", "nid_rbc", "m_error"),
    "jru_28": ("record_id", "nid_vbcmk", "nid_c", "t_vbc"),
    "jru_29": ("record_id", "nid_vbcmk", "nid_c"),
    "jru_38": ("record_id", "m_cab_a_status", "m_cab_b_status"),
}
"""The columns that the model takes, beside those of `onboard.READ`."""
