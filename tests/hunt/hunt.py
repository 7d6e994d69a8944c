"""Hunts for wrong answers on random instances. `docs/testing.md` describes the tiers.

    python tests/hunt/hunt.py --instances 100000 --seed 1
    python tests/hunt/hunt.py --instances 2000 --seed 1 --tier medium

The solving is done in a child process, so a crash or a hang is one more fault to shrink and report.
"""

import argparse
import gc
import json
import multiprocessing
import signal
import sys
import time
import traceback
from collections import Counter
from contextlib import closing
from pathlib import Path
from random import Random

import hunt_trial
from hunt_medium import medium_trial
from hunt_settings import on_cores
from hunt_shrink import shrunk
from hunt_structured import structured_trial
from hunt_tiny import tiny_trial
from hunt_wide import wide_trial

TIERS = {"tiny": tiny_trial, "structured": structured_trial, "medium": medium_trial, "wide": wide_trial}
SECONDS_TO_HANG = 60
WARMED_UP = (10, 100)  # trials


def trial_of(tier, seed, number, cores=None):
    trial = TIERS[tier](Random(f"{tier} {seed} {number}"))
    return trial._replace(settings=[on_cores(each, cores) for each in trial.settings]) if cores else trial


def saved(trial):
    """The instance, with its settings in a comment on the last line."""
    return f"{trial.text}<!-- {json.dumps({'settings': trial.settings, 'twin': bool(trial.twin)})} -->\n"


def restored(content):
    text, comment = content.rsplit("<!--", 1)
    fields = json.loads(comment.rsplit("-->", 1)[0])
    return hunt_trial.Trial(text, fields["settings"], text if fields["twin"] else "")


def _serve(trials, connection):
    for number, trial in enumerate(trials):
        if number in WARMED_UP:
            gc.collect()
            gc.freeze()  # each solve collects garbage, and need not look at the modules again
        signal.alarm(SECONDS_TO_HANG)
        try:
            connection.send(hunt_trial.run(trial))
        except hunt_trial.WrongAnswerError as error:
            connection.send(str(error))
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            connection.send(f"{type(error).__name__} in {place.name}: {error}")


def outcomes(trials):
    """For each trial its statuses, or the text of its fault. It stops after a crash."""
    ours, theirs = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(target=_serve, args=(trials, theirs))
    child.start()
    theirs.close()
    try:
        while True:
            yield ours.recv()
    except EOFError:
        child.join()
        if child.exitcode:
            yield "a hang: " if child.exitcode == -signal.SIGALRM else f"a crash: exit code {child.exitcode}"
    finally:
        child.kill()
        child.join()


def report(trial, fault, path):
    def still_fails(candidate):
        (outcome,) = outcomes([candidate])
        return isinstance(outcome, str) and outcome.split(":")[0] == fault.split(":")[0]

    print(f"{path}: {fault}", flush=True)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(saved(shrunk(trial, still_fails)), encoding="utf-8")


def hunt(arguments):
    tier, seed, cores = arguments.tier, arguments.seed, arguments.cores
    statuses, n_done, n_faults = Counter(), 0, 0
    start = time.monotonic()
    while n_done < arguments.instances and n_faults < arguments.faults:
        trials = (trial_of(tier, seed, number, cores) for number in range(n_done, arguments.instances))
        with closing(outcomes(trials)) as results:
            for outcome in results:
                n_done += 1
                if isinstance(outcome, str):
                    break
                statuses += outcome
                if n_done % max(arguments.instances // 10, 1) == 0:
                    print(f"{n_done} instances after {time.monotonic() - start:.0f} s", flush=True)
        if isinstance(outcome, str):
            n_faults += 1
            report(
                trial_of(tier, seed, n_done - 1, cores),
                outcome,
                arguments.out / f"{tier}-{seed}-{n_done - 1}.xml",
            )
    print(f"{n_done} instances in {time.monotonic() - start:.0f} s, {n_faults} faults")
    print(", ".join(f"{count} {status}" for status, count in statuses.most_common()))
    return n_faults


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--instances", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--tier", choices=TIERS, default="tiny")
    parser.add_argument("--cores", type=int, help="workers of every solve; half of those mostly split")
    parser.add_argument("--faults", type=int, default=10, help="stop after this many")
    parser.add_argument("--out", type=Path, default=Path("build", "hunt"), help="where shrunk instances go")
    parser.add_argument("--replay", type=Path, help="run one of those again, in this process")
    arguments = parser.parse_args()
    if arguments.replay:
        print(dict(hunt_trial.run(restored(arguments.replay.read_text(encoding="utf-8")))))
    else:
        sys.exit(hunt(arguments) > 0)


if __name__ == "__main__":
    main()
