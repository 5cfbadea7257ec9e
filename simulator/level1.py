"""A run in level 1: authorities come from the signals' balises, and from infill before them."""

from trackrecord.simulator.clockwork import Procedure
from trackrecord.simulator.lines import Group
from trackrecord.simulator.run import FS, SR, Run
from trackrecord.simulator.telegrams import STOP, authority_ends


class Level1Run(Run):
    def start_of_mission(self) -> Procedure:
        self.motion.release = True
        yield self.draw.uniform(6, 12)
        yield from self.data_entry()

    def accept(self, group: Group, aspect: int) -> None:
        at_signal = group.role == "signal"
        # Infill is taken only in full supervision (SUBSET-026 4.8.4).
        if self.mode != FS and not (at_signal and self.mode == SR):
            return
        if aspect != STOP:
            self.authorise(authority_ends(self.route, self.route.next_signal(group), aspect)[-1], group)
        elif at_signal:
            self.clock.start(self.trip())
