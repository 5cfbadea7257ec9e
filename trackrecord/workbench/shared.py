"""What several routes need of a published state, worked out once. Its rows are shared, so no reader may change them."""

from trackrecord.investigation.causes import open_problems
from trackrecord.workbench import visit

problems = visit.prepared(open_problems)
