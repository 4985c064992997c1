"""What one simulated run tells the guide about queues and closed hours."""

import math
from collections import defaultdict

from mcmaint.experiments.experiment import Breakdown
from mcmaint.formulas.guide import Guide, Waits
from mcmaint.model.model import Model
from mcmaint.model.schema import Job


def waits_in(model: Model, sums: Breakdown) -> dict[str, Waits]:
    """By component, the time down per job that its duration does not explain. Like jobs are pooled, against noise."""
    guide, nodes = Guide(model), {name: values.sum(axis=1) for name, values in sums.nodes.items()}
    stopped = {part for parts in model.structure.stops.values() for part in parts}
    unexplained: dict[object, float] = defaultdict(float)
    jobs: dict[object, float] = defaultdict(float)
    pools = {}
    for name, component in model.file.components.items():
        part, own = guide.parts[guide.places[name]], model.structure.copies[name]
        repair, service = pools[name] = _pool(model, component.corrective), _pool(model, component.preventive)
        if component.hidden or component.active_predictive or own[0] in stopped:
            continue
        failed, serviced, lost, broken = (nodes[key][own].sum() for key in ("failures", "planned", "lost", "broken"))
        unexplained[repair] += broken - failed * part.repair.downtime
        jobs[repair] += failed
        if name not in model.packaged:  # else the set-up stops it too
            unexplained[service] += lost - broken - serviced * part.service.downtime
            jobs[service] += serviced
    return {
        name: Waits(*(unexplained[pool] / jobs[pool] if pool and jobs[pool] else 0.0 for pool in own))
        for name, own in pools.items()
    }


def _pool(model: Model, job: Job | None) -> object:
    """None for a job that nothing holds up. With calendars, a long job meets more closed hours than a short one."""
    if job is None or not (job.crew or job.spare or model.file.calendars):
        return None
    length = round(math.log(min(job.duration.expected, 1e60) + 1e-9, 1.5)) if model.file.calendars else 0
    return type(job), job.crew, job.spare, getattr(job, "window", None), length
