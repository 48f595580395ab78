"""Bus 4 of the RBTS, whose main sections have a disconnector at each end.

Allan, Billinton, Sjarief, Goel and So, IEEE Transactions on Power Systems 6(2), 1991. The network
is recalled from that paper. The expected figures are its case A, as the Extended-RELRAD program
quotes them.
"""

from itertools import count

from feeder_studies import run_feeders, write_tables
from pytest import approx

# Each feeder's supply point, and the number of laterals after each of its main sections.
FEEDERS = ["1 11122", "1 111", "1 11212", "2 12212", "2 111", "3 111", "3 11212"]
TIES = [(10, 65), (17, 48), (17, 54), (28, 41)]  # between the far ends of these sections
SHORT = {2, 6, 10, 14, 17, 21, 25, 28, 30, 34, 38, 41, 43, 46, 49, 51, 55, 58, 61, 64, 67}
LONG = {3, 5, 8, 11, 13, 15, 18, 20, 23, 26, 31, 33, 36, 39, 44, 47, 52, 54, 57, 59, 62, 66}
LOADS = {  # average MW and customers; a single customer has no transformer
    (0.545, 220): [1, 2, 3, 4, 11, 12, 13, 18, 19, 20, 21, 32, 33, 34, 35],
    (0.5, 200): [5, 14, 15, 22, 23, 36, 37],
    (0.415, 10): [6, 7, 16, 17, 24, 25, 38],
    (1.0, 1): [8, 10, 26, 27, 28, 29, 30],
    (1.5, 1): [9, 31],
}


def tables():
    sections, switches = ["name,from,to,type,length_km"], ["name,kind,section,at_node"]
    loads, numbers, points = ["node,average_mw,customers"], count(1), count(1)
    load_at = {point: load for load, points in LOADS.items() for point in points}

    def line(start, kind):
        n = next(numbers)
        length_km = 0.6 if n in SHORT else 0.8 if n in LONG else 0.75
        sections.append(f"S{n},{start},N{n},line,{length_km}")
        switches.append(f"{kind} {n},{kind},S{n},{start}")
        return n

    for source, laterals in map(str.split, FEEDERS):
        node, kind = f"SP{source}", "breaker"
        for number in laterals:
            main = line(node, kind)
            node, kind = f"N{main}", "disconnector"
            switches.append(f"far {main},disconnector,S{main},{node}")
            for _ in range(int(number)):
                end, point = f"N{line(node, 'fuse')}", next(points)
                mw, customers = load_at[point]
                if customers > 1:
                    sections.append(f"T{point},{end},LP{point},transformer,")
                    end = f"LP{point}"
                loads.append(f"{end},{mw},{customers}")
    ties = ["name,from,to,switching_h", *(f"{a} to {b},N{a},N{b},1" for a, b in TIES)]
    rows = {"sections": sections, "switches": switches, "loads": loads, "ties": ties}
    return {name: "\n".join(lines) for name, lines in rows.items()} | {
        "sources": "node\nSP1\nSP2\nSP3",
        "components": "type,rate_per_year,rate_is_per,repair_h,switching_h\n"
        "line,0.065,km,5,1\ntransformer,0.015,unit,200,1",
    }


def test_the_published_indices(tmp_path):
    write_tables(tmp_path, **tables())
    outcome = run_feeders(tmp_path)
    data = outcome.data
    assert (data["saidi_h"][1], data["caidi_h"][1]) == approx((3.47, 11.56), abs=0.005)
    assert data["saifi"][1] == approx(0.300, abs=0.0005)
    assert data["energy_not_supplied_mwh_per_year"][1] == approx(54.293, abs=0.0005)
    assert len(data["feeders"]) == 7
    assert not outcome.warnings
