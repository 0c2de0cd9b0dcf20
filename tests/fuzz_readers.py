"""Fuzzes one reader with seeded mutations of our own files. It is no part of `make test`.

    python -m tests.fuzz_readers csv|workbook|xls|xer|xml [--seconds 600] [--seed 0] [--keep DIR]

A finding is any error but InputError, a file that takes over 5 s of CPU, or one that needs over
2 GB. Each distinct one is kept in DIR with its flags. Make a small test of it once it is mended.
"""

import argparse
import json
import re
import resource
import signal
import time
import traceback
from collections import Counter
from datetime import UTC, date
from io import BytesIO
from pathlib import Path
from random import Random
from zipfile import ZipFile

from models.days import Horizon
from models.errors import InputError
from models.files.export import Export
from models.files.inputs import events_in, plan_in
from models.files.planning.write_mspdi import mspdi_bytes
from models.files.read_flags import FLAGS
from models.files.read_options import ReadOptions
from models.files.sheets.io.csv_files import csv_bytes
from models.files.sheets.schema import synonyms
from models.files.sheets.schema.columns import HEADER_WORDS
from models.files.sheets.write.layout import export_sheets, stacked
from models.files.sheets.write.xlsx import workbook_bytes
from models.registry import KINDS, kind_of
from tests.support.plans import FIXTURES
from tests.support.sheets import Percent, ods, xlsx, zipped

TODAY = date(2027, 3, 1)
FOREIGN = FIXTURES / "foreign"
CPU_SECONDS, BYTES = 5, 2 << 30

# fmt: off
VALUES = [
    "", " ", "0", "1", "-1", "2", "1.5", "1,5", "1.250", "1e308", "1e999", "NaN", "99999999999",
    "4294967295", "9" * 400, "²", "٣", "50%", "yes", "no", "TBD", "NA", "#REF!", "Total", "[]",
    "{}", "[[1]]", "null", '"', '{"days": [1], "after": [{"activity": 1}, 2]}', '["A", {"lag": 1}]',
    '{"start": 1, "labels": 3, "vessel": [], "position": {"z": 1}, "well": {}}', "R1: 3, R2: x",
    "2027-03-01", "1900-01-01", "2999-12-31", "0001-01-01 00:00+14:00", "9999-12-31 24:00",
    "2027-03-05 00:00", "2027-03-05T06:00:00", "1/2/27", "Mon 3/1/27", "12-Jan-24 A", "46447.5",
    "01-Apr-24*", "3 wks", "8 h", "2 edays?", "1FS+2 days", "2SS-50%", "1FF,2SF+1e9 mo", "W-1",
    "Heron", "Heron,Tern", "Heron[50%]", "1.1", "PT0H0M0S", "PT999999999H", "TT_Mile", "TT_LOE",
    "PR_SF", "CS_MEO", "XFD1048576", "A0", "\x00", "\ud7ff", "\n", "<", "&#0;", "a" * 300,
]
HEADERS = [
    *HEADER_WORDS, *synonyms.HINTS,
    *", ".join([*synonyms.GUESSES.values(), *synonyms.HINTS.values()]).split(", "),
    "days: a", "label: a", "X (m)", "Start (UTC)", "Duration (h)", "Depth (x)",
]
FLAG_VALUES = {name: list(flag.choices) for name, flag in FLAGS.items() if flag.choices} | {
    "start": ["2027-03-01"], "hours-per-day": ["24", "1"], "period": ["2027", "..2027-03-10"],
    "skip": ["incomplete", "invalid", "2-3"], "rig": ["Heron", "*"], "value": ["1=", "W-1=W-2"],
    "where": ["Rig=Heron", "Phase=DRL"], "column": ["WBS=well", "Start=end", "Activity=type"],
    "encoding": ["cp1251", "utf-16"],
}
# fmt: on
FIELD = {
    "csv": re.compile(rb"[^,;\r\n]+"),
    "xer": re.compile(rb"[^\t\r\n|()]+"),
    "xml": re.compile(rb'(?<=>)[^<>\n]+(?=<)|(?<==")[^"]*'),
}


def seeds(reader):
    plans = (
        kind.generate(name="p", vessels=1, start=TODAY, days=40, seed=1) for kind in KINDS.values()
    )
    exports = [Export(plan, Horizon(TODAY)) for plan in plans]
    tables = [*sorted(FOREIGN.glob("*/*.csv")), *sorted(FIXTURES.glob("spreadsheets/*.csv"))]
    if reader == "csv":
        own = [csv_bytes(stacked(export_sheets(export))) for export in exports]
        return [path.read_bytes() for path in tables] + own * 3
    if reader == "workbook":
        rows = [["Vessel", "Start", "Activity", "Days", "Load"], ["V", TODAY, 1, 5, Percent(0.5)]]
        links = {
            "Task": [row[:4] for row in rows],
            "TASKPRED": [["Predecessor", "Successor", "Lag"], [1, 1, 2]],
        }
        files = [*sorted(FOREIGN.glob("*/*.xlsx")), FIXTURES / "spreadsheets" / "cronograma.xlsx"]
        own = [workbook_bytes(exports[1]), xlsx(links), *[ods(rows)] * 4]
        return [path.read_bytes() for path in files] + own
    data = (FOREIGN / {"xls": "old.xls", "xer": "rigs.xer", "xml": "rigs.xml"}[reader]).read_bytes()
    return [data, data, mspdi_bytes(exports[1])] if reader == "xml" else [data]


def mutated_bytes(data, random):
    at, other = (random.randrange(len(data) + 1) for _ in range(2))
    size = random.choice([1, 1, 2, 4, 40])
    fill = random.choice([random.randbytes(size), b"\xff" * size, bytes(size), b"\x01", b"\x7f"])
    return random.choice(
        [
            *[data[:at] + fill + data[at + len(fill) :]] * 5,
            data[:at] + data[other : other + size] + data[at + size :],
            data[:at] + data[at + size :],
            data[:at] + fill + data[at:],
        ]
    )


def mutated_text(data, random, fields):
    """Mostly a whole field or line changes, so that the file gets past the first checks."""
    found, draw = list(fields.finditer(data)), random.random()
    if draw < 0.06 or not found:
        return (
            mutated_bytes(data, random) if draw > 0.005 else data[: random.randrange(len(data) + 1)]
        )
    if draw < 0.25:
        parts = re.split(rb"(?<=\n)" if data.count(b"\n") > 2 else rb"(?=<[^/])", data)
        at, part = random.randrange(len(parts)), random.choice(parts)
        parts[at : at + random.randint(0, 1)] = [part] * random.choice([0, 1, 1, 2, 30])
        return b"".join(parts)
    if draw < 0.4 and fields is FIELD["csv"]:
        header, *rows = data.splitlines()
        cells = [random.choice([*VALUES, *VALUES[:5]]).encode() for _ in range(3)]
        rows = [row + b',"' + random.choice(cells).replace(b'"', b'""') + b'"' for row in rows]
        return b"\n".join([header + b"," + random.choice(HEADERS).encode(), *rows])
    one = random.choice(found)
    words = HEADERS if b"\n" not in data[: one.start()] and fields is FIELD["csv"] else VALUES
    new = random.choice(found)[0] if draw < 0.65 else random.choice(words).encode()
    return data[: one.start()] + new + data[one.end() :]


def mutated(reader, data, random):
    if reader == "xls" or (reader == "workbook" and random.random() < 0.05):
        for _ in range(random.choice([1, 2, 4, 8])):
            data = mutated_bytes(data, random)
        return data
    if reader == "workbook":
        with ZipFile(BytesIO(data)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        read = [name for name in parts if re.search("sheet|content|workbook|Strings|styles", name)]
        for name in random.choices(read, k=random.choice([1, 1, 2, 4])):
            parts[name] = mutated_text(parts[name], random, FIELD["xml"])
        return zipped(parts)
    for _ in range(random.choice([1, 1, 2, 3, 6])):
        data = mutated_text(data, random, FIELD[reader])
    return data


def flags_for(reader, random):
    flags = {"xer": {"project": "NORTH", "rig": ["Heron", "Tern"]}, "xml": {"rig": ["*"]}}.get(
        reader, {}
    )
    for name in random.sample(sorted(FLAG_VALUES), random.choice([0, 0, 1, 1, 2, 4])):
        value = random.choice(FLAG_VALUES[name])
        flags[name] = [value] if FLAGS[name].repeatable else value
    return flags


def read(reader, data, flags):
    """A plan that is accepted must also stand being checked and written."""
    options = ReadOptions.of_flags(flags | {"name": "p"}, UTC, TODAY, lambda note: note.encode())
    name = f"file.{'xlsx' if reader == 'workbook' else reader}"
    if data[:40].lower().startswith(b"event"):
        events_in(data, name, options)
        return
    plan = plan_in(data, name, options)
    kind_of(plan).check(plan, Horizon(TODAY))
    if len(data) % 8 == 0:
        mspdi_bytes(Export(plan, Horizon(TODAY)))


def hang(*_):
    raise TimeoutError(f"over {CPU_SECONDS} s")


def fuzz(reader, seconds, seed, keep):
    samples, random = seeds(reader), Random(seed)
    counts, findings = Counter(), set()
    resource.setrlimit(resource.RLIMIT_AS, (BYTES, BYTES))
    signal.signal(signal.SIGPROF, hang)
    keep.mkdir(parents=True, exist_ok=True)
    began = time.monotonic()
    while time.monotonic() - began < seconds:
        data, flags = mutated(reader, random.choice(samples), random), flags_for(reader, random)
        if reader == "workbook":
            (keep / "running").write_bytes(data)  # compiled code may end the process
        signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)
        try:
            read(reader, data, flags)
            counts["read"] += 1
        except InputError:
            counts["refused"] += 1
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # a panic in Rust is no Exception
            counts["findings"] += 1
            frame = traceback.extract_tb(error.__traceback__)[-1]
            if (
                where := f"{type(error).__name__} at {frame.filename}:{frame.lineno}"
            ) not in findings:
                findings.add(where)
                path = keep / f"{reader}-{seed}-{len(findings)}"
                path.write_bytes(data)
                path.with_suffix(".txt").write_text(
                    f"{json.dumps(flags)}\n{traceback.format_exc()}"
                )
                print(f"{path}: {where}: {str(error)[:100]!r}", flush=True)
        signal.setitimer(signal.ITIMER_PROF, 0)
    own, children = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    cpu = sum(usage.ru_utime + usage.ru_stime for usage in (own, children))
    print(f"{reader}, seed {seed}: {dict(counts)}, {cpu:.0f} s of CPU, {own.ru_maxrss >> 10} MB")
    return bool(findings)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reader", choices=["csv", "workbook", "xls", "xer", "xml"])
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, default=Path("build/findings"))
    raise SystemExit(fuzz(**vars(parser.parse_args())))
