"""A claim about the elasticity of one loop of the life cycle, such as `seed -> adult -> seed`."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import islice, pairwise

from flint import fmpq_mat

from exactpop.analysis.quantities.variants import Values, added
from exactpop.audit.claims.numbers import NumberClaim
from exactpop.audit.claims.readings import Reading, as_percentages
from exactpop.audit.decide.check_claim import ClaimCheck
from exactpop.audit.rounding.evaluation import Subject, View
from exactpop.audit.rounding.printed_number import Path
from exactpop.errors import InputError, UndefinedError, located
from exactpop.exact.digraph import Digraph
from exactpop.exact.rationals import from_fmpq
from exactpop.model.stages import position

_MOST_LOOPS = 500


@dataclass(frozen=True, eq=False)
class LoopClaim(NumberClaim):
    """Its `entry` names the loop. The loop's flow is a sum of multiples of the elasticities."""

    @property
    def entries(self) -> frozenset[Path]:
        return frozenset()

    @cached_property
    def loop(self) -> list[int]:
        """Its stages in order, from the first of them."""
        with located("entry"):
            names = re.split(r"\s*(?:->|→)\s*", self.claim.entry)
            if not self.claim.entry:
                raise InputError('name the loop, as in "seed -> adult -> seed"')
            stages = [position(self.places.stages, name) for name in names]
            stages = stages[:-1] if stages[1:] and stages[0] == stages[-1] else stages
            if len(set(stages)) < len(stages):
                raise InputError("a loop passes through each of its stages once")
        first = stages.index(min(stages))
        return stages[first:] + stages[:first]

    def multiples(self, subject: Subject) -> dict[Path, Fraction]:
        """Weights for the arcs that sum to 1 round this loop, and to 0 round every other."""
        order = 1 if subject.reversed_from is None else -1
        held = {(cell.row, cell.column)[::order] for cell in subject.box.cells}
        held |= {(edit.row, edit.column) for edit in subject.edits}
        arcs = sorted(held)
        graph = Digraph(len(self.places.stages), [(j, i) for i, j in arcs])
        loops = list(islice(graph.simple_cycles(), _MOST_LOOPS + 1))
        if len(loops) > _MOST_LOOPS:
            raise UndefinedError(f"there may be more than {_MOST_LOOPS} loops")
        if tuple(self.loop) not in loops:
            raise UndefinedError("the life cycle has no such loop")
        rows = []
        for loop in loops:
            own = {(i, j) for j, i in pairwise((*loop, loop[0]))}
            rows.append([*(int(arc in own) for arc in arcs), int(list(loop) == self.loop)])
        reduced, rank = fmpq_mat(rows).rref()
        found = {
            next(k for k, x in enumerate(row) if x): row[-1] for row in reduced.tolist()[:rank]
        }
        if len(arcs) in found:
            raise UndefinedError("its elasticity depends on how the arcs are shared among loops")
        return {arcs[k]: from_fmpq(weight) for k, weight in found.items() if weight}

    def _flow(self, subject: Subject, times: int) -> list[Reading]:
        weights = self.multiples(subject)

        def read(view: View) -> Values:
            shares = view.get("elasticity")
            return {(): added(shares[arc] * (weight * times) for arc, weight in weights.items())}

        own = Reading("proportion", "as a proportion", read)
        return [own, as_percentages(own)]

    def usual(self, subject: Subject) -> list[Reading]:
        return self._flow(subject, len(self.loop))

    @cached_property
    def conventions(self) -> list[ClaimCheck]:
        case, words = self.case, "the loop's characteristic elasticity, which is that of one arc"
        flows = self._flow(case.subject, 1) if self.loop[1:] else []
        return [ClaimCheck(case.subject, [Reading("", words, r.read)], case.claimed) for r in flows]
