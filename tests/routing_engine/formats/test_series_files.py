"""Traffic over time in many files: a zip, a folder or several uploads."""

import pytest

from routing_engine.formats import limits, read_flows
from routing_engine.formats.archive import bundle_files
from routing_engine.model import series
from tests.routing_engine.formats.helpers import (
    ABC,
    demands,
    flows,
    network,
    over_time,
    problems,
    times,
    warned,
    workbook,
    zipped,
)

T0, T1 = "2024-03-13T14:05:00Z", "2024-03-13T14:10:00Z"


def listed(*rows):
    return "\n".join(["source,target,demand_mbps", *rows, ""])


def sndlib(time, *values):
    rows = "".join(
        f'<demand id="A_B"><source>A</source><target>B</target>'
        f"<demandValue> {value} </demandValue></demand>"
        for value in values
    )
    meta = f"<meta><time>{time}</time><unit>MBITPERSEC</unit></meta>"
    return f"<network>{meta}<demands>{rows}</demands></network>"


def read(files, **options):
    return flows(zipped(files), ABC, **options)


def test_sndlibs_own_time_wins_over_the_name():
    native = (
        "META (\n time = 20240313-1405\n unit = GBITPERSEC\n)\n"
        "DEMANDS (\n A_B ( A B ) 1 2.125 UNLIMITED\n)\n"
    )
    imported = read({"2020-01-01.xml": sndlib("20240313-1410", "1.200"), "b.txt": native})
    assert (times(imported), over_time(imported)) == ([T0, T1], {"A>B": [2125, 1.2]})
    assert ([flow.id for flow in imported.flows], imported.warnings) == (["A_B"], ())


@pytest.mark.parametrize(
    "name",
    [
        *("tm-5min-20240313-14{}.csv", "IntraTM-2024-03-13-14-{}.csv", "2024031314{}"),
        *("2024-03-13T15_{}_00+0100.csv", "2024/03/13/14{}.csv", "13.03.2024 14.{}.csv"),
        *("export-2020-01-01/13Mar2024_14h{}.csv", "2024-03-13 02.{} PM.csv"),
    ],
)
def test_the_time_in_a_name(name):
    imported = read({name.format("10"): listed("A,B,2"), name.format("05"): listed("A,B,1")})
    assert (times(imported), over_time(imported)) == ([T0, T1], {"A>B": [1, 2]})


def test_unix_times_in_names():
    assert times(read({"tm_1710338700.csv": listed("A,B,1"), "1710339000": listed("A,B,1")})) == [
        T0,
        T1,
    ]


def test_names_without_times_are_taken_in_natural_order():
    imported = read({f"2024-03-13/tm{n}.csv": listed(f"A,B,{n}") for n in (10, 9, 1)})
    assert over_time(imported) == {"A>B": [1, 9, 10]}
    assert warned(imported, "order of their names")


def test_repetita_files():
    files = {f"n.000{n}.demands": f"DEMANDS 1\nlabel src dest bw\nd 0 1 {n}000\n" for n in (1, 2)}
    assert over_time(flows(zipped(files), "source,target\n0,1\n")) == {"0>1": [1, 2]}


def test_empty_files_are_unknown_and_zeros_are_not():
    imported = read(
        {
            "20240301.csv": "Mbps,A,C\nA,0,5\nC,0,0\n",
            "20240302.csv": "Mbps,A,C\nA,0,0\nC,0,0\n",
            "20240303.csv": "Mbps,A,C\nA,-,null\nC,3,-\n",
            "20240304.csv": "",
            "20240305.csv": listed(),
            "any.xml": sndlib("20240306-0000"),
        }
    )
    assert over_time(imported) == {"A>C": [5, 0, None], "C>A": [0, 0, 3]}
    assert warned(imported, "3 empty samples") and warned(imported, "1 sample with no traffic")
    assert not warned(imported, "itself")


def test_rows_of_one_file_add_up_and_files_of_one_time_do_not():
    same = listed("A,B,1", "A,B,1").encode()
    uploads = [("20240301.csv", same), ("20240301.csv", same), ("20240302.csv", same)]
    imported = flows(bundle_files(uploads), ABC)
    assert over_time(imported) == {"A>B": [2, 2]}
    assert warned(imported, "1 time repeated with the same values")


def test_daily_exports_share_a_date_order_and_may_overlap():
    imported = read(
        {
            "a.csv": "id,time,source,target,Mbps\n1,11/03/2024,A,B,1\n2,12/03/2024,A,B,2\n",
            "b.xlsx": workbook(S=[["Time", "A-B (Mbps)"], ["12/03/2024", 2], ["13/03/2024", 3]]),
        }
    )
    assert (times(imported)[0], over_time(imported)) == ("2024-03-11T00:00:00Z", {"A>B": [1, 2, 3]})


def test_a_days_export_may_be_empty():
    header = "time,source,target,Mbps\n"
    imported = read({"a.csv": f"{header}{T0},A,B,1\n", "b.csv": header, "c.csv": "Time,A-B\n"})
    assert over_time(imported) == {"A>B": [1]}
    assert imported.warnings == ("Left out files with no values: b.csv, c.csv.",)


def test_a_warning_is_given_once_for_all_files():
    text = "source,target,demand\nA,B,1\nTotal,,1\n"
    assert read({f"2024030{day}.csv": text for day in (1, 2, 3)}).warnings == (
        "Skipped totals and comments in flows/20240301.csv: line 3. Likewise in 2 more files.",
        "The file gives no unit for demand; Mbps is assumed.",
    )


def test_a_zip_of_one_file_is_that_file():
    clutter = dict.fromkeys(("__MACOSX/._a.csv", ".DS_Store", "README.md", "d/LICENSE"), "x")
    imported = read({**clutter, "d/": "", "d/a.xml": sndlib("20240313-1405", 4)})
    assert (imported.series, demands(imported)) == (None, [("A", "B", 4)])


def test_a_folder(tmp_path):
    for name, text in {"a/1.xml": sndlib(T1, 2), "2.xml": sndlib(T0, 1), ".git/x": "x"}.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    assert over_time(read_flows(tmp_path, network(ABC).topology)) == {"A>B": [1, 2]}


@pytest.mark.parametrize(
    ("name", "content", "fault"),
    [
        ("extra.csv", listed("A,B,1"), "there is none for extra.csv"),
        ("20240302.csv", listed("A,B,x"), "flows/20240302.csv, line 2: demand 'x' is not"),
        ("20240302.csv", listed("A,Q,1"), "flows/20240302.csv, line 2: unknown node 'Q'"),
        ("20240230.csv", listed("A,B,1"), "flows/20240230.csv: '20240230 00:00:00' is not a time"),
        ("01-03-2024.csv", listed("A,B,1"), "--date-order"),
        ("links.csv", ABC, "flows/links.csv: holds a network, but no flows"),
        ("steps.csv", "time,A-B\n0,1\n", "only one has a date"),
        ("more.zip", zipped({"a.csv": "x"}), "flows/more.zip: a zip inside a zip"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "zip",
)
def test_a_file_that_does_not_belong_is_named(name, content, fault):
    assert fault in problems(read, {"20240301.csv": listed("A,B,1"), name: content})[0]


def test_a_damaged_or_empty_zip():
    whole = zipped({"a.csv": listed("A,B,1"), "b.csv": listed("A,B,2")})
    assert "cut short" in problems(flows, whole[:-30], ABC)[0]
    assert "flows/a.csv: the zip is damaged" in problems(flows, whole[:40] + b"??" + whole[42:])[0]
    assert "holds no files" in problems(read, {})[0]


@pytest.mark.parametrize(
    ("limit", "size"), [("MAX_FILES", 2), ("MAX_FILES", 0), ("MAX_ARCHIVE_BYTES", 2)]
)
def test_limits_come_before_any_file_is_read(limit, size, monkeypatch, tmp_path):
    files = dict.fromkeys("abc", b"?")
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    monkeypatch.setattr(limits, limit, size)
    assert "the limit of" in problems(read, files)[0]
    assert "the limit of" in problems(read_flows, tmp_path, network(ABC).topology)[0]
    assert "the limit of" in problems(bundle_files, list(files.items()))[0]


def test_what_workbooks_unpack_to_counts(monkeypatch):
    book = workbook(S=[["source", "target", "demand"], ["A", "B", 1]])
    monkeypatch.setattr(limits, "MAX_ARCHIVE_BYTES", 3 * len(book))
    assert "the limit of" in problems(read, {"a.xlsx": book, "b.xlsx": book})[0]


def test_the_first_matrix_shows_that_the_series_is_too_large(monkeypatch):
    monkeypatch.setattr(series, "MAX_VALUES", 3)
    (problem,) = problems(read, {"1.csv": listed("A,B,1", "B,C,1"), "2.csv": "never read"})
    assert "2 samples of 2 flows" in problem
