import pytest
from dialogues import dialogue, said, setting

from coldguide.instruments import InstrumentError, KeysightPNA, RohdeSchwarzZVA, SweepPlan

PLAN = SweepPlan(26.5e9, 40e9, points=2, averages=4, sweep_time=0.2, power_dbm=-3)
IDENTITY = ("*IDN?", "Agilent Technologies,N5242A,MY12345678,A.09.90.02")
TRACE = ("CALC1:DATA? SDATA", "+6.0E-002,-8.0E-002,+0.0E+000,+1.0E+000")


def prepare(hold, catalog, count):
    return [
        *setting("OUTP 0", "OUTP?", "0"),
        *said("*CLS", hold, "TRIG:SOUR IMM", "SENS1:SWE:TYPE LIN", "FORM ASC,0"),
        *catalog,
        *said("CALC1:PAR:SEL 'coldguide_S21'"),
        *setting("SENS1:FREQ:STAR 26500000000", "SENS1:FREQ:STAR?", "+2.65000000000E+010"),
        *setting("SENS1:FREQ:STOP 40000000000", "SENS1:FREQ:STOP?", "+4.00000000000E+010"),
        *setting("SENS1:SWE:POIN 2", "SENS1:SWE:POIN?", "+2"),
        *setting("SENS1:BWID 1000", "SENS1:BWID?", "+1.00000000000E+003"),
        *setting("SOUR1:POW -3.00", "SOUR1:POW?", "-3.00000000000E+000"),
        *setting("SENS1:AVER:COUN 4", "SENS1:AVER:COUN?", "+4"),
        *setting(f"{count} 4", f"{count}?", "+4"),
        *said("SENS1:AVER:STAT 1"),
        (":SYSTEM:ERROR?", '+0,"No error"'),
        ("SENS1:SWE:TIME?", "+5.0E+000"),
        *setting("OUTP 1", "OUTP?", "1"),
    ]


def pna(*catalog):
    start = ("SENS1:AVER:CLE;:SENS1:SWE:MODE GRO;MODE?", "GRO")
    return [*prepare("SENS1:SWE:MODE HOLD", catalog, "SENS1:SWE:GRO:COUN"), start]


PNA_SWEPT = [*pna(("CALC1:PAR:CAT:EXT?", '"coldguide_S21,S21"')), ("SENS1:SWE:MODE?", "HOLD")]
PNA = [
    *pna(("CALC1:PAR:CAT:EXT?", '"CH1_S11_1,S11"'), ("CALC1:PAR:EXT 'coldguide_S21',S21", None)),
    ("SENS1:SWE:MODE?", "GRO"),
    ("SENS1:SWE:MODE?", "HOLD"),
]
ZVA = [
    *prepare(
        "INIT1:CONT OFF",
        [("CALC1:PAR:CAT?", "'Trc1,S11'"), ("CALC1:PAR:SDEF 'coldguide_S21','S21'", None)],
        "SENS1:SWE:COUN",
    ),
    ("*CLS;:SENS1:AVER:CLE;:INIT1:IMM;*OPC;*STB?", "0"),
    ("*OPC;*ESR?", "0"),
    ("*OPC;*ESR?", "1"),
]


@pytest.mark.parametrize(("driver", "pairs"), [(KeysightPNA, PNA), (RohdeSchwarzZVA, ZVA)])
def test_it_defines_its_own_trace_and_waits_for_every_average(driver, pairs):
    with dialogue(driver, [*pairs, TRACE, ("OUTP 0", None)]) as analyzer:
        analyzer.prepare(PLAN)
        trace = analyzer.sweep()
        analyzer.send_off()
    assert (trace.frequency.tolist(), trace.level.tolist()) == ([26.5e9, 40e9], [-20, 0])
    assert trace.time > 4 * 5


@pytest.mark.parametrize("bad", ["+6.0E-002,-8.0E-002,+0.0E+000", "+6.0E-002,-8.0E-002,9.91E37,9.91E37"])
def test_a_short_or_unmeasured_trace_is_asked_for_again(bad):
    with dialogue(KeysightPNA, [*PNA_SWEPT, (TRACE[0], bad), IDENTITY, TRACE]) as analyzer:
        analyzer.prepare(PLAN)
        assert analyzer.sweep().level.tolist() == [-20, 0]


def test_a_sweep_that_never_ends_is_given_up_after_ten_times_its_length():
    polls = [("SENS1:SWE:MODE?", "GRO")] * 174  # from 20 s to 210 s, every 1.1 s
    with dialogue(KeysightPNA, [*PNA_SWEPT[:-1], *polls]) as analyzer:
        analyzer.prepare(PLAN)
        with pytest.raises(InstrumentError, match="waiting for a trigger"):
            analyzer.sweep()


def test_no_signal_is_named():
    with dialogue(KeysightPNA, [*PNA_SWEPT, (TRACE[0], "1E-4,0,1E-4,0")]) as analyzer:
        analyzer.prepare(PLAN)
        with pytest.raises(InstrumentError, match="only -80 dB"):
            analyzer.sweep()
