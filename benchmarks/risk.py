"""Backtest ``joint_risk`` and its rivals on real records, and check it on known laws."""

from itertools import product

import numpy as np
import pandas as pd
from scipy import signal, stats

from benchmarks.common import run_all, save, stream, summarise
from benchmarks.risk_models import LAWS, RIVALS, draw_pair, true_chance
from benchmarks.risk_periods import DAILY_LAWS, DAYS, RUN, count_truth, dated
from ptcc_lib import datasets, load_currencies, load_danube
from ptcc_lib.risk import joint_risk
from ptcc_lib.risk._backtest import run_backtest
from ptcc_lib.series import filter_returns, log_returns

LEVEL, FAR_LEVEL = 0.99, 0.999
SIZES, RUNS, RESAMPLES = (2_000, 10_000), 60, 30
PERIODS, RECORD_YEARS, TRUTH_YEARS, TRUTH_RUNS = (10, 100), 50, 10_000, 4
FIRST_FOUR, CLOUDBURSTS = list(DAILY_LAWS)[:4], "local cloudbursts"
# The laws that have targets get more records.
DAILY_RUNS = {law: 80 if law in [*FIRST_FOUR, CLOUDBURSTS] else 40 for law in DAILY_LAWS}


def delaware() -> pd.DataFrame:
    flows = datasets.load_delaware().flows
    return flows[flows.count().nlargest(21).index]


def currency_losses() -> pd.DataFrame:
    prices = load_currencies(source="ecb").drop(columns="RUB")
    return -filter_returns(log_returns(prices)).residuals


# The last two played no part in the design.
RECORDS = {
    "Danube": lambda: load_danube().daily,
    "Delaware": delaware,
    "Colorado": lambda: datasets.load_colorado().flows,
    "currencies": currency_losses,
    "shares": lambda: datasets.load_shares().values.iloc[:, :20],
    "Potomac": lambda: datasets.load_potomac().flows,
}


def backtests(record: str) -> list[dict]:
    risk = joint_risk(RECORDS[record]())
    level = 0.98 if record == "Colorado" else LEVEL
    table = run_backtest(risk._sample, risk._clock.dates, level, RIVALS).table()
    return table.assign(record=record).reset_index().to_dict("records")


def known_law(law: str, n_rows: int, run: int) -> list[dict]:
    rng = stream("risk", law, n_rows, run)
    risk, truth = joint_risk(draw_pair(law, n_rows, rng)), true_chance(law, LEVEL)
    chance, low, high = risk.intervals(LEVEL, n_boot=RESAMPLES, seed=rng).iloc[0]
    scores = {
        "truth": truth,
        "chance": chance,
        "miss": abs(chance - truth),
        "covered": low <= truth <= high,
        "width": high - low,
        "far truth": true_chance(law, FAR_LEVEL),
        "far chance": risk.conditional(FAR_LEVEL).loc[0, 1],
        "doubted": any(note.doubt for note in risk.notes),
    }
    return [{"law": law, "rows": n_rows} | scores]


def true_answers(law: str) -> dict[int, dict[str, float]]:
    draw, within, tail = DAILY_LAWS[law]
    counts = []
    for run in range(TRUTH_RUNS):
        values = draw(round(TRUTH_YEARS * DAYS), stream("risk truth", law, run))
        upwards = values if tail == "upper" else -values
        counts += [count_truth(upwards, years, within) | {"period": years} for years in PERIODS]
    return pd.DataFrame(counts).groupby("period").mean().to_dict("index")


def pareto_level(series: np.ndarray, years: float) -> float:
    """Return the usual estimate of a return level, from SciPy's fit to three peaks a year."""
    peaks = np.sort(series[signal.find_peaks(series, distance=RUN + 1)[0]])
    threshold, *highest = peaks[-3 * RECORD_YEARS - 1 :]
    fit = stats.genpareto.fit(highest - threshold, floc=0)
    return threshold + stats.genpareto.isf(1 / (3 * years), *fit)


def return_periods(law: str, truths: dict[int, dict[str, float]], run: int) -> list[dict]:
    """Score the answers of one record for a pair, for the set of three, and for a level."""
    (draw, within, tail), rng = DAILY_LAWS[law], stream("risk periods", law, run)
    record = dated(draw(round(RECORD_YEARS * DAYS), rng))
    sign = 1 if tail == "upper" else -1
    two, three = (joint_risk(part, within=within, tail=tail) for part in (record[[0, 1]], record))
    rows = []
    for years, truth in truths.items():
        question = {"years": years, "n_boot": RESAMPLES, "seed": rng}
        pair = two.pairs(**question).iloc[0]
        every = three.together(record.columns, **question)
        low, level, high = np.sort(sign * two.level_intervals(**question).iloc[0])
        wait = 1 / truth["in a year"] if truth["in a year"] else np.inf
        rival = pareto_level(sign * record[0].to_numpy(), years)
        scores = {
            "truth": truth["pair"],
            "chance": pair["chance"],
            "counted": pair["counted"],
            "miss": abs(pair["chance"] - truth["pair"]),
            "covered": pair["low"] <= truth["pair"] <= pair["high"],
            "width": pair["high"] - pair["low"],
            "set covered": every["low"] <= truth["set"] <= every["high"],
            "years covered": every["years_low"] <= wait <= every["years_high"],
            # Joint events in one period, which unlike the years between them can be averaged.
            "set truth": years * truth["in a year"],
            "set events": years / every["years"],
            "level covered": low <= truth["level"] <= high,
            "level miss": abs(level / truth["level"] - 1),
            "scipy miss": abs(rival / truth["level"] - 1),
            "scipy inside": low <= rival <= high,
        }
        rows.append({"law": law, "years": years} | scores)
    return rows


def missed_targets(table: pd.DataFrame) -> list[str]:
    """Hold the first four laws and the cloudbursts to their targets at the 10-year level."""
    laws = table[table["years"] == 10].set_index("law")
    at_ten = laws.loc[FIRST_FOUR]
    targets = {
        "intervals cover at least 80%": laws["covered"][[*FIRST_FOUR, CLOUDBURSTS]].min() >= 0.8,
        "their mean width is at most 0.55": at_ten["width"].max() <= 0.55,
        "the rivers' error is at most 0.20": at_ten.at["fast and slow rivers", "miss"] <= 0.2,
        "the Gaussian error is at most 0.06": at_ten.at["Gaussian, ρ = 0.8", "miss"] <= 0.06,
    }
    return [target for target, is_met in targets.items() if not is_met]


if __name__ == "__main__":
    table = run_all(backtests, product(RECORDS))
    save(table[["record", "level", "model", "error", "extent"]], "risk_backtest")
    runs = run_all(known_law, product(LAWS, SIZES, range(RUNS)))
    save(summarise(runs, ["law", "rows"]), "risk_laws")
    truths = {law: true_answers(law) for law in DAILY_LAWS}
    cases = [(law, truths[law], run) for law in DAILY_LAWS for run in range(DAILY_RUNS[law])]
    table = summarise(run_all(return_periods, cases), ["law", "years"])
    save(table, "risk_periods")
    print("Missed targets at the 10-year level:", "; ".join(missed_targets(table)) or "none")
