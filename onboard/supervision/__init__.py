"""Speed and distance monitoring (SUBSET-026 3.13): the braking curves, and their replay along each journey.

`curves`, `limits` and `ceilings` are the standard's formulas. `replay/` applies them to what the model found each train
to hold, once with every unknown at its worst and once at its best; `calculator` to one train and target.
"""

TABLES = frozenset(
    {"supervision_steps", "braking_points", "supervised_moments", "supervised_journeys", "faulty_groups"}
)

_PACKET = ("message_id", "position")
_INTERFACES = ("q_tractioncutoffinterface", "q_servicebrakeinterface", "q_servicebrakefeedback")
_OF_BRAKING = (
    *(*_PACKET, "q_nvguiperm", "q_nvsbfbperm", "q_nvinhsmicperm", "a_nvmaxredadh1", "a_nvmaxredadh2", "a_nvmaxredadh3"),
    *("m_nvavadh", "m_nvebcl", "q_nvkint", "kv_sets", "kr_steps", "m_nvktint"),
)
_OF_A_TRAIN = ("l_train", "v_maxtrain", "nc_cdtrain", "nc_train", "m_axleloadcat")

READ = {
    "packet_3": (
        *(
            *_OF_BRAKING,
            "v_nvshunt",
            "v_nvstff",
            "v_nvonsight",
            "v_nvlimsuperv",
            "v_nvunfit",
            "v_nvrel",
            "v_nvsupovtrp",
        ),
        *("d_nvovtrp", "t_nvovtrp", "d_nvstff", "q_nvsbtsmperm"),
    ),
    "packet_203": _OF_BRAKING,
    "packet_12": ("v_releasedp", "v_releaseol"),
    "packet_15": ("v_releasedp", "v_releaseol"),
    "packet_71": ("m_adhesion",),
    "packet_88": ("q_lxstatus", "v_lx", "q_stoplx", "l_stoplx"),
    "packet_141": (*_PACKET, "q_gdir", "g_tsr"),
    "radio_2": ("message_id", "q_scale", "d_sr"),
    "train_packet_11": ("message_id", "language", *_OF_A_TRAIN),
    "jru_2": (
        *("issue", *_OF_A_TRAIN, *_INTERFACES, "t_traction_cut_off", "m_brake_position", "m_nom_rot_mass"),
        *("q_brake_capt_type", "m_brake_percentage", "configurations"),
    ),
    "jru_3": ("record_id", "m_brake_command_state"),
    "jru_11": ("record_id", "issue", "m_driveractions"),
    "jru_20": ("record_id", "issue", "m_sdmtype", "m_sdmsupstat", "v_perm", "v_target", "d_target", "v_release"),
    "jru_24": ("record_id", "m_adhesion"),
    "jru_25": ("record_id", "d_sr", "v_sr"),
    "jru_47": ("record_id", *_INTERFACES, "q_specaddbrakeindadh"),
}
"""The columns that the replay takes, beside those of the model."""
