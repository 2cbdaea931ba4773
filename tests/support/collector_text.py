"""Traffic written as each collector writes it.

Each writer takes Unix times and, for each pair of nodes, its bits per second or None.
"""

import json
from datetime import UTC, datetime


def _date(time_s, form="%Y-%m-%dT%H:%M:%SZ"):
    return datetime.fromtimestamp(time_s, UTC).strftime(form)


def prometheus_answer(series, result_type="matrix", **others):
    """`series` are labels, each with its points."""
    key = "values" if result_type == "matrix" else "value"
    result = [{"metric": labels, key: points} for labels, points in series]
    data = {"resultType": result_type, "result": result}
    return json.dumps({"status": "success", "data": data, **others})


def prometheus(times_s, rates):
    """A series that was not scraped has no point."""
    series = [
        (
            {"dst": target, "job": "lsp", "src": source},
            [[t, str(bps)] for t, bps in zip(times_s, values, strict=True) if bps is not None],
        )
        for (source, target), values in rates.items()
    ]
    return prometheus_answer(series)


def akvorado(times_s, rates):
    """Akvorado has no mark for a gap, so give it none."""
    answer = {"t": list(map(_date, times_s)), "rows": list(rates), "points": list(rates.values())}
    return json.dumps({**answer, "axis": [1] * len(rates), "axis-names": {"1": "Direct"}}, indent=1)


def rrd_xml(times_s, rates):
    """With --showtime."""
    legend = "".join(f"<entry>{source} -> {target}</entry>\n" for source, target in rates)
    rows = ""
    for time_s, *values in zip(times_s, *rates.values(), strict=True):
        cells = "".join("<v>NaN</v>" if bps is None else f"<v>{bps:.10e}</v>" for bps in values)
        rows += f"<row><t>{time_s}</t>{cells}</row>\n"
    return (
        f'<?xml version="1.0" encoding="ISO-8859-1"?>\n\n<xport>\n<meta><start>{times_s[0]}</start>'
        f"<end>{times_s[-1]}</end><step>300</step>\n<legend>\n{legend}</legend></meta>\n"
        f"<data>\n{rows}</data>\n</xport>\n"
    )


def rrd_json(times_s, rates):
    """Without --showtime, so the times must be 300 s apart."""
    legend = [f"{source} -> {target}" for source, target in rates]
    meta = {"start": times_s[0], "end": times_s[-1], "step": 300, "legend": legend}
    data = list(zip(*rates.values(), strict=True))
    return json.dumps({"about": "RRDtool graph JSON output", "meta": meta, "data": data}, indent=1)


def _pmacct_records(times_s, rates):
    for position, time_s in enumerate(times_s):
        for (source, target), values in rates.items():
            bps = values[position]
            yield {
                "peer_ip_src": source,
                "peer_ip_dst": target,
                "stamp_inserted": _date(time_s, "%Y-%m-%d %H:%M:%S"),
                "stamp_updated": _date(time_s + 301, "%Y-%m-%d %H:%M:%S"),
                "flows": 7,
                "bytes": None if bps is None else bps * 300 // 8,
            }


def pmacct_json(times_s, rates):
    """Bytes in five minutes, between markers."""
    records = [{"event_type": "purge", **record} for record in _pmacct_records(times_s, rates)]
    lines = [{"event_type": "purge_init"}, *records, {"event_type": "purge_close"}]
    return "".join(json.dumps(line) + "\n" for line in lines)


def pmacct_sql(times_s, rates):
    """Bytes in five minutes, as a database's client prints the table."""
    records = list(_pmacct_records(times_s, rates))
    rows = [list(records[0]), *(record.values() for record in records)]
    return "".join("\t".join(map(str, row)).replace("None", "NULL") + "\n" for row in rows)


def grafana_rows(times_s, rates):
    """Series as rows."""
    lines = ['"Series";"Time";"Value"']
    for (source, target), values in rates.items():
        for time_s, bps in zip(times_s, values, strict=True):
            lines.append(f'"{source} -> {target}";"{_date(time_s)}";{json.dumps(bps)}')
    return "\r\n".join(lines)


def grafana_joined(times_s, rates):
    """Series joined by time, with the labels as their names and no formatting."""
    names = [f'"{{dst=""{target}"", src=""{source}""}}"' for source, target in rates]
    lines = [",".join(['"Time"', *names])]
    for time_s, *values in zip(times_s, *rates.values(), strict=True):
        lines.append(",".join([f"{time_s}000", *("" if v is None else str(v) for v in values)]))
    return "\r\n".join(lines)
