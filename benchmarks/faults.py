"""What faults cost in quality, in a simulated swarm of the people in PEERPROFILE_MOVIELENS."""

from random import Random
from statistics import fmean

from benchmarks import rows
from benchmarks.forks import on_a_copy
from benchmarks.movielens import movielens
from peerprofile.lab.eval import scoring
from peerprofile.lab.sim import faults
from peerprofile.lab.sim.faults import Trial
from peerprofile.lab.sim.liars import LIES
from peerprofile.lab.sim.memory import no_collections
from peerprofile.lab.sim.network import Conditions
from peerprofile.lab.sim.simulator import Simulator

ROUNDS = 100
NEWCOMERS = 120
RATING_SHARE = 0.1


def _kept(what: str, share: float, target: float) -> None:
    rows.figure(what, share, "of the nDCG", at_least=target)


def _half_dies(trial: Trial, simulator: Simulator) -> None:
    survivors = faults.kill_half(simulator)
    voters = on_a_copy(lambda: fmean(len(simulator.poll(m).ballots) for m in survivors))
    rows.figure("Half dies: a query right afterwards", voters, "voters")
    simulator.run(60)
    rows.figure(
        "Half dies: dead in vicinities 60 rounds on", 100 * faults.dead_share(simulator), "%", 5
    )
    alone = trial.of(member.user for member in survivors)
    share = faults.share(trial.ndcg(simulator), alone.ndcg(alone.swarm()))
    _kept("Half dies: against a swarm of the survivors", share, 0.95)


def _newcomers(trial: Trial) -> None:
    """The swarm has never seen these people. Each joins two copies of it."""
    users = [user for user in trial.train.people if len(trial.train.likes(user)) >= 15]
    late = Random(0).sample(users, NEWCOMERS)
    simulator = trial.of(user for user in trial.train.people if user not in late).swarm()
    for count in (5, 10):
        likes = dict.fromkeys(late, count)
        scores = on_a_copy(lambda likes=likes: faults.newcomers(trial, simulator, likes))
        rows.ratio(f"A newcomer with {count} likes, against most-popular", *scores[count], "nDCG")


@no_collections()
def main() -> None:
    trial = Trial(*scoring.split(movielens(), 0), ROUNDS)
    simulator = trial.swarm()
    undisturbed = on_a_copy(lambda: trial.ndcg(simulator))
    rows.figure(f"Undisturbed, {len(undisturbed)} peers", fmean(undisturbed.values()), "nDCG@10")
    for lie in ("fresh mimicry", "mimicry", "ambush"):
        honest = on_a_copy(lambda lie=lie: faults.with_liars(trial, lie, RATING_SHARE))
        _kept(f"5% lie while a tenth rate: {lie}", faults.share(honest, undisturbed), 0.95)
    on_a_copy(lambda: _half_dies(trial, simulator))
    on_a_copy(lambda: _newcomers(trial))
    lossy = on_a_copy(lambda: trial.ndcg(trial.swarm(Conditions(loss=0.1, churn=0.01))))
    _kept("10% loss and 1% churn", faults.share(lossy, undisturbed), 0.92)
    for lie in LIES:
        honest = on_a_copy(lambda lie=lie: faults.with_liars(trial, lie))
        _kept(f"5% lie: {lie}", faults.share(honest, undisturbed), 0.9)


if __name__ == "__main__":
    main()
