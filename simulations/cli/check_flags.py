"""The flags of `rankmanova-sim check`. Imports no numerical library, so that help is quick."""

from argparse import ArgumentParser

from simulations.checking.criteria import BANDS, FALSE_ALARM


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        metavar="DIR",
        help="a results folder; by default checked against its study's published table, or the paper's",
    )
    reference = parser.add_mutually_exclusive_group()
    reference.add_argument(
        "--against",
        metavar="DIR|TABLE.csv",
        help="compare with the results in a folder, or with a published table: some axes, method, rate, runs",
    )
    bands = ", ".join(f"{name} ({low:g} to {high:g})" for name, (low, high) in BANDS.items())
    reference.add_argument(
        "--nominal",
        nargs="?",
        const="liberal",
        choices=BANDS,
        metavar="BAND",
        help=f"compare levels and coverage with a band, in multiples of alpha: {bands}; "
        "liberal if none is named",
    )
    parser.add_argument("--methods", metavar="M1,M2", help="check these methods only")
    parser.add_argument("--measures", metavar="M1,M2", help="check these only, such as rate,cover,bias")
    parser.add_argument(
        "--only", nargs="+", action="extend", default=[], metavar="AXIS=V1,V2", help="check these cells only"
    )
    parser.add_argument(
        "--false-alarm",
        type=float,
        default=FALSE_ALARM,
        metavar="RATE",
        help="the most often that the whole check may fail by chance (default: %(default)s)",
    )
    parser.add_argument(
        "--max-failures",
        type=float,
        default=0.0,
        metavar="SHARE",
        help="the share of a cell's runs that may have failed (default: none)",
    )
