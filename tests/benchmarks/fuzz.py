"""Fuzzes our own parsers with atheris, by spoiling good inputs. It needs Linux, and the ``fuzz`` extra.

    python tests/benchmarks/fuzz.py SECONDS TARGET... [--cases FILE] [--keep DIR]

A finding is an unexpected error, a NumPy warning, NaN in the JSON, a hang, or more than 1.5 GB of address
space. The first input of each kind is kept in a folder, with its command. It opens no instrument or socket.
"""

import argparse
import collections
import contextlib
import faulthandler
import functools
import io
import json
import logging
import os
import re
import resource
import shutil
import signal
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path
from unittest import mock

os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ.pop("COLDGUIDE_NOTIFY", None)

import atheris

PARSERS = ["bench.config", "bench.runs", "bench.cli", "analysis.readers"]
with atheris.instrument_imports(include=[f"coldguide.{name}" for name in PARSERS]):
    from harness import benches

    from coldguide.analysis import InputError, read_heater_log, read_sweep  # noqa: F401
    from coldguide.bench.cli import app, main
    from coldguide.bench.config.loading import load_config
    from coldguide.bench.config.plan import check_config, instrument_warnings
    from coldguide.bench.config.simulation import SimTable
    from coldguide.bench.runs import evaluation, glance, traffic  # noqa: F401

ROOT = Path(__file__).resolve().parents[2]
CONFIGS = [path.read_bytes() for path in sorted(ROOT.glob("configs/*.toml"))]
RUNS = sorted(ROOT.glob("tests/fixtures/format-*/*"))
HANG = 12  # seconds of processor time
READINGS = 150  # after which a simulated run is stopped
NUMBERS = b"0 -0.0 -1 1 2 3 7 99 0.5 1e-5 1e-12 1e-300 5e-324 1e5 1e9 1e18 1e155 1e308 -1e308 1e999".split()
NUMBERS += [b"9" * 30, b"9" * 400, b"9" * 5000]
VALUES = (
    b'NaN nan inf Infinity null true [] {} [[]] [{}] "" "x" "\\u0000" "\\ud800" "~x/y.csv" "." "$^$"'.split()
)
VALUES += [
    b"",
    b"1979-05-27",
    b'"2026-01-01"',
    b'"0001-01-01T00:00+23:00"',
    b"[" * 3000,
    b'"%b"' % (b"x" * 900),
]
VALUES += [text.encode() for text in ("m⁹⁹", *"²٣µ°\u2028\0#,;(/^\t")]
NUMBER = re.compile(rb"(?<![\w.])-?\d+\.?\d*(?:[eE][+-]?\d+)?")
TOKEN = re.compile(rb'"[^"\n]*"|[\w.+-]+')
SIM_UNITS = ["", "", " K", " s", " W", " g", " %", " Hz", " dB", " mm", " K/W", " K/s", " dB/h"]
TYPED = [
    "design --waveguide 2.54x1.27mm --length 50mm --hot 80K --cold 55K --wall 0.2mm --frequency 90GHz "
    "--plating gold:0.3um --plating-rrr 10 --roughness 0.5um --thermal-factor 1.03+-0.02",
    "design --waveguide WR-10 --hot 300K --cold 4K --max-heat 90mW --max-loss 9dB --material copper-rrr50 "
    "--loss-factor 1.2+-0.1 --conductivity 1e6 --noise planck",
    "design --waveguide WM-2540 --hot 50K --cold 15K --length 2in --loss 0.6dB --frequency 90GHz",
    "fit run LOSS --waveguide 7.112x3.556mm --length 100mm --temperature 300K --tolerance drift=0.01dB "
    "--tolerance length=0.1mm --tolerance conductivity=5% --tolerance inner_size=0.01mm",
    "fit run LOSS --conductivity 1e6",
    "fit run HEAT --waveguide 5.69x2.845mm --length 23mm --wall 0.25mm --tolerance wall=0.01mm "
    "--tolerance power=1% --tolerance sensor_offset=5mK --tolerance corrections=5%",
]
SENDER = {"token": "t", "computer": "another", "locks": "1:1", "folder": "run"}
NEWS = {
    "step": 1,
    "hot_k": 6.0,
    "cold_k": 4.0,
    "seconds_left": 60.0,
    "note": "Step 1",
    "request": "Insert it",
}
OF_A_KILLED_RUN = {
    "status.json": {"sender": SENDER, "time": 1.0, "news": NEWS},
    "guardian.json": {
        "time": "2026-01-01T00:00:00+00:00",
        "event": "died",
        "outputs_off": True,
        "problems": ["x"],
    },
}


def pick(data, choices):
    return choices[data.ConsumeIntInRange(0, len(choices) - 1)]


def spoilt(data, text):
    """With a few numbers, words, lines or bytes changed."""
    for _ in range(pick(data, [1, 1, 1, 2, 3])):
        lines, how = text.splitlines(keepends=True) or [b""], data.ConsumeIntInRange(0, 9)
        at = data.ConsumeIntInRange(0, len(lines) - 1)
        if how < 7 and (found := list((NUMBER if how < 4 else TOKEN).finditer(text))):
            old = pick(data, found)
            new = pick(data, NUMBERS if how < 4 else VALUES) if how < 6 else pick(data, found)[0]
            text = text[: old.start()] + new + text[old.end() :]
            continue
        if how == 7:
            lines[at : at + pick(data, [1, 1, 2, 10, len(lines)])] = []
        elif how == 8:
            lines[at:at] = [pick(data, lines)] * pick(data, [1, 2, 200])
        else:
            cut = data.ConsumeIntInRange(0, len(lines[at]))
            lines[at] = lines[at][:cut] + data.ConsumeBytes(data.ConsumeIntInRange(1, 6)) + lines[at][cut:]
        text = b"".join(lines)
    return text


def config(data):
    """Only read and checked, which is quick."""
    Path("bench.toml").write_bytes(spoilt(data, re.sub(rb"#.*", b"", pick(data, CONFIGS))))
    return None


def lab(data):
    """A config that is run on the simulated lab, or that amends a run."""
    text = re.sub(rb"#.*", b"", pick(data, CONFIGS))
    if data.ConsumeBool():
        text = spoilt(data, text)
    else:  # [sim] is the last table
        key, number = pick(data, list(SimTable.model_fields)), pick(data, NUMBERS).decode()
        text = re.sub(rb"(?m)^%b = .*" % key.encode(), b"", text).decode()
        for unit in SIM_UNITS:
            value = f'"{number}{unit}"' if unit else number
            Path("bench.toml").write_text(f"{text}\n{key} = {value}\n")
            with contextlib.suppress(InputError):
                load_config(Path("bench.toml"))
                break
        text = Path("bench.toml").read_bytes()
    Path("bench.toml").write_bytes(text)
    amend = ["fit", "run", str(RUNS[1 if b"[loss]" in text else 3]), "--config", "bench.toml"]
    return pick(data, [["run", "bench.toml", "--sim", "--yes"], ["check", "bench.toml", "--sim"], amend])


def runs(data):
    run = Path(shutil.copytree(pick(data, RUNS), "run"))
    name = pick(data, ["fit", "fit", "report", "replay", "resume", "resume", "status", "list"])
    if name in ("resume", "status", "list"):
        manifest = run / "run.json"
        manifest.write_text(manifest.read_text().replace('"complete"', '"incomplete"'))
        for file, content in OF_A_KILLED_RUN.items():
            for each in (file, file.replace("guardian", "guardian-2")):
                (run / each).write_text(json.dumps(content, indent=1))
    read = [path for path in sorted(run.rglob("*.*")) if name == "replay" or path.suffix != ".jsonl"]
    path = pick(data, [*read, run / "steps.json", run / "steps.json", run / "run.json"])
    path.write_bytes(spoilt(data, path.read_bytes()))
    words = {"fit": ["fit", "run", "run"], "resume": ["resume", "run", "--yes"], "list": ["list", "."]}
    return words.get(name, [name, "run"])


def typed(data):
    words = [
        {"LOSS": str(RUNS[1]), "HEAT": str(RUNS[2])}.get(word, word) for word in pick(data, TYPED).split()
    ]
    for _ in range(pick(data, [1, 1, 2])):
        at = pick(data, [n + 1 for n, word in enumerate(words[:-1]) if word.startswith("--")])
        words[at] = os.fsdecode(spoilt(data, os.fsencode(words[at])).replace(b"\0", b"")).lstrip("-")
    return words


def files(data):
    """The cases are a JSON list, each with the ``args`` of a command that reads files beside it."""
    words = [word for word in pick(data, CASES)["args"] if word != "--json"]
    named = [Path(shutil.copy(path, ".")) for word in words if (path := ASKED.cases.parent / word).is_file()]
    path = pick(data, named)
    path.write_bytes(spoilt(data, path.read_bytes()))
    return words


def saved(data):
    """A fit of one of those files, saved with ``--out``."""
    shutil.copytree(pick(data, saved_fits()), "run")
    path = pick(data, [path for path in sorted(Path("run").iterdir()) if path.suffix in (".json", ".csv")])
    path.write_bytes(spoilt(data, path.read_bytes()))
    return pick(data, [["fit", "run", "run"], ["report", "run"], ["list", "."]])


@functools.cache
def saved_fits():
    folder = Path(tempfile.mkdtemp(prefix="seeds-", dir=ASKED.keep))
    quiet = io.StringIO()
    with (
        contextlib.chdir(ASKED.cases.parent),
        contextlib.redirect_stdout(quiet),
        contextlib.redirect_stderr(quiet),
    ):
        for number, case in enumerate(CASES):
            main([*case["args"], "--out", str(folder / str(number))])
    return sorted(folder.iterdir())


TARGETS = {target.__name__: target for target in (config, lab, runs, typed, files, saved)}


class Hang(BaseException):
    pass


class Fuzzer:
    def __init__(self, targets, seconds):
        self.tally = collections.Counter()
        self.targets, self.began, self.seconds = targets, time.monotonic(), seconds
        self.inputs, self.kinds, self.found, self.readings = 0, set(), None, 0

    def note(self, what, frames):
        ours = [
            frame
            for frame in frames
            if "site-packages" not in frame.filename and "/lib/" not in frame.filename
        ]
        ours = [frame for frame in ours if frame.filename != __file__]
        where = f"{Path(ours[-1].filename).name}:{ours[-1].lineno}" if ours else ""
        self.found = self.found or (
            f"{what.partition(':')[0]} {where}",
            what,
            "".join(traceback.format_list(ours)),
        )

    def on_alarm(self, _number, frame):
        self.note("hang", traceback.extract_stack(frame))
        raise Hang

    def on_warning(self, message, category, *_):
        if issubclass(category, RuntimeWarning):
            self.note(f"warning: {message}", traceback.extract_stack())

    def diagnosis(self, error, real=app._diagnosis):
        status, message = real(error)
        if message.startswith("unexpected"):
            self.note(f"{type(error).__name__}: {error}", traceback.extract_tb(error.__traceback__))
        return status, message

    def stop_reason(self):
        self.readings += 1
        return "enough" if self.readings > READINGS and self.may_stop else None

    def attempt(self, words):
        if words is None:
            try:
                settings, _ = load_config(Path("bench.toml"))
                check_config(settings, Path("bench.toml"))
                instrument_warnings(settings)
            except Exception as error:
                return self.diagnosis(error)[0]
            return 0
        self.readings, self.may_stop = 0, words[0] != "replay"
        with contextlib.redirect_stdout(out := io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            status = main([*words, "--json"] if self.inputs % 4 else words)
        if odd := re.search(r'(?m)"\w+": -?(NaN|Infinity),?$|unexpected \w+Error', out.getvalue()):
            self.note(f"{odd[0].replace(':', '')}: {out.getvalue()[odd.start() :]}", [])
        return status

    def one(self, data):
        self.inputs, self.found = self.inputs + 1, None
        with tempfile.TemporaryDirectory(prefix="input-", dir=ASKED.keep) as folder, contextlib.chdir(folder):
            name = pick(data := atheris.FuzzedDataProvider(data), self.targets)
            words = TARGETS[name](data)
            Path("finding.txt").write_text(f"{words!a}\n")
            # No signal's handler runs within compiled code. This ends the process, and leaves the folder.
            faulthandler.dump_traceback_later(10 * HANG, exit=True, file=sys.__stderr__)
            signal.setitimer(signal.ITIMER_PROF, HANG)
            with contextlib.suppress(Hang):
                self.tally[name, self.attempt(words)] += 1
            signal.setitimer(signal.ITIMER_PROF, 0)
            if self.found and self.found[0] not in self.kinds:
                kind, what, frames = self.found
                self.kinds.add(kind)
                kept = shutil.copytree(folder, tempfile.mkdtemp(dir=ASKED.keep), dirs_exist_ok=True)
                Path(kept, "finding.txt").write_text(f"{words!a}\n{frames}{what!a}\n")
                print(f"{kind}: {what!a:.120} in {kept}", flush=True)
        if (seconds := time.monotonic() - self.began) > self.seconds:
            for (name, status), count in sorted(self.tally.items()):
                print(f"{name}: {count} with exit status {status}")
            print(f"{self.inputs} inputs in {seconds:.0f} s, {len(self.kinds)} findings", flush=True)
            os._exit(bool(self.kinds))  # libFuzzer has no way to end with a status of ours


parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
parser.add_argument("seconds", type=float)
parser.add_argument("targets", nargs="+", choices=TARGETS)
parser.add_argument("--cases", type=lambda name: Path(name).resolve(), help=files.__doc__)
parser.add_argument("--keep", type=lambda name: Path(name).resolve(), default="findings")
ASKED = parser.parse_args()
if {"files", "saved"} & set(ASKED.targets) and not ASKED.cases:
    parser.error("files and saved need --cases")
CASES = json.loads(ASKED.cases.read_text(encoding="utf-8")) if ASKED.cases else []
ASKED.keep.mkdir(parents=True, exist_ok=True)

fuzzer = Fuzzer(ASKED.targets, ASKED.seconds)
for patch in (
    benches.without_pictures(),
    mock.patch("coldguide.bench.actions.resume.RealStation", side_effect=InputError("no instruments")),
    mock.patch("socket.socket.connect", side_effect=PermissionError("no sockets")),
    mock.patch("coldguide.bench.station.operator.Operator.stop_reason", fuzzer.stop_reason),
    mock.patch.object(app, "_diagnosis", fuzzer.diagnosis),
    mock.patch.object(warnings, "showwarning", fuzzer.on_warning),
):
    patch.start()
logging.disable()
warnings.simplefilter("always", RuntimeWarning)
signal.signal(signal.SIGPROF, fuzzer.on_alarm)
resource.setrlimit(resource.RLIMIT_AS, (1_500_000_000,) * 2)
# From an empty corpus, the slow targets would spend their time on the first few choices.
corpus = Path(tempfile.mkdtemp(prefix="corpus-", dir=ASKED.keep))
for number in range(1500):
    (corpus / str(number)).write_bytes(os.urandom(48))
FLAGS = ["-max_len=64", "-len_control=0", "-verbosity=0", "-report_slow_units=9999"]
atheris.Setup([sys.argv[0], str(corpus), *FLAGS], fuzzer.one)
atheris.Fuzz()
