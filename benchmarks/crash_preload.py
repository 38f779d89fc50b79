"""Loads the flow and its compiled code once, for the process that crash workers are forked from."""

import ffalgo
import ffalgo.flows.run_flow
from ffalgo.generators import preferential_attachment
from ffalgo.store.publishing.drawing import drawing_of
from ffalgo.store.publishing.outcomes import outcomes_of
from ffalgo.store.publishing.parts import Parts

_network = preferential_attachment(50, 2, seed=0)
_plan = ffalgo.max_save(_network, [49], 1, method="ring", threads=1)
ffalgo.compare(_network, [49], 1, plan=_plan, threads=1)
_outcomes = outcomes_of(_network, _plan.to_frame())
Parts(_outcomes).content(0)
drawing_of(_outcomes)
