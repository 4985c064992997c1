"""Due work as an iCalendar file (RFC 5545), with one all-day event per job."""

import datetime
import hashlib
import re
from collections import Counter
from pathlib import Path

from mcmaint.digits import percent, significant
from mcmaint.results import Result, Row
from mcmaint.units import conversion

_LINE_BYTES = 74
_TITLES = {"preventive": "Service", "inspection": "Inspect", "shutdown": "Shutdown", "setup": "Set up"}


def as_calendar(result: Result) -> str:
    """An event's id follows the job and the day on which it fell due, so levelling updates it and adds no twin."""
    meta, seen = result.meta, Counter[str]()
    start, plant = datetime.date.fromisoformat(meta["start"]), meta["name"] or Path(meta["file"]).stem
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", f"PRODID:-//mcmaint//{meta['version']}//EN"]
    lines.append(f"X-WR-CALNAME:{_escaped(plant)}")
    for job in result["due"]:
        day = datetime.date.fromisoformat(job["date"])
        due = day - datetime.timedelta(days=round(job["moved"] * conversion(meta["time_unit"], "d")))
        key = "\0".join([meta["name"] or "", job["name"], job["job"], due.isoformat()])
        seen[key] += 1
        lines += [
            "BEGIN:VEVENT",
            f"UID:{hashlib.sha256(f'{key} {seen[key]}'.encode(errors='replace')).hexdigest()[:32]}@mcmaint",
            f"DTSTAMP:{start:%Y%m%d}T000000Z",
            f"DTSTART;VALUE=DATE:{day:%Y%m%d}",
            f"DTEND;VALUE=DATE:{day + datetime.timedelta(days=1):%Y%m%d}",
            f"SUMMARY:{_TITLES[job['job']]} {_escaped(job['name'])}",
            f"DESCRIPTION:{_escaped(_description(job, result))}",
            "TRANSP:TRANSPARENT",
            "END:VEVENT",
        ]
    return "".join(_folded(line) + "\r\n" for line in [*lines, "END:VCALENDAR"])


def _description(job: Row, result: Result) -> str:
    hours = (job["duration"] or 0) * conversion(result.meta["time_unit"], "h")
    facts = {
        "Asset": job["asset"],
        "Crew": job["crew"],
        "Package": job["package"],
        "Duration": hours and f"{significant(hours)} h",
        "Cost": job["cost"] and f"{significant(job['cost'])} {result.meta['currency'] or ''}".strip(),
        "Chance of failing before": job["chance_failed"] and percent(job["chance_failed"], 2),
    }
    return "\n".join(f"{name}: {value}" for name, value in facts.items() if value)


def _escaped(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]", " ", re.sub(r"([\\;,])", r"\\\1", text).replace("\n", "\\n"))


def _folded(line: str) -> str:
    pieces, size = [""], 0
    for letter in line if len(line) > _LINE_BYTES // 4 else [line]:
        length = len(letter.encode(errors="replace"))
        if size + length > _LINE_BYTES:
            pieces.append("")
            size = 0
        pieces[-1], size = pieces[-1] + letter, size + length
    return "\r\n ".join(pieces)
