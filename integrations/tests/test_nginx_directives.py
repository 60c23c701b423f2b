"""What `nginx -t` accepts, and how it explains what it does not."""

import re
import unittest
from pathlib import Path

from rig.nginx import Nginx

GATE = "bdq_gate deadline=1s servers=4"
ZONE = "bdq_gate_zone api deadline=1s servers=4;"

BAD_IN_SERVER = {
    "bdq_gate;": "invalid number of arguments",
    "bdq_gate servers=4;": 'needs "deadline="',
    f"{GATE} burst=3;": 'unknown parameter "burst=3"',
    f"{GATE} servers=5;": 'duplicate parameter "servers=5"',
    f"{GATE} capacity=3;": 'capacity of at least "servers"',
    f"{GATE}; bdq_gate off;": "is duplicate",
    f"{GATE} zone=api;": '"zone=api" takes no other parameter',
    f"{GATE} off;": '"off" takes no other parameter',
    "bdq_gate zone=;": "invalid zone name",
    "bdq_gate zone=$host;": "invalid zone name",
    "bdq_gate zone=nowhere;": 'unknown bdq_gate_zone "nowhere"',
    "bdq_gate_status 200;": "between 400 and 599",
    "bdq_gate_priority high;": 'invalid priority "high"',
    "bdq_gate_priority $nothing;": 'unknown "nothing" variable',
    "bdq_gate_log_level loud;": 'invalid value "loud"',
    ZONE: "not allowed here",
}
BAD_VALUES = {
    "deadline": ("", "0", "1.5", "0.5ms", "1.s.", "soon", "-1s", "2d", "99999999999999999999"),
    "servers": ("", "0", "1.5", "16777217", "4294967297"),
    "on_time": ("", "%", "0", "1", "99", "100%", "nan", "-5%"),
    "capacity": ("0", "33554433", "4294967295"),
    "classes": ("0", "257"),
}
BAD_IN_HTTP = {
    ZONE + ZONE: 'duplicate zone "api"',
    "bdq_gate_zone api;": 'needs "deadline="',
    "bdq_gate_zone deadline=1s servers=4;": 'invalid zone name "deadline=1s"',
}


class Directives(unittest.TestCase):
    def setUp(self) -> None:
        self.nginx = self.enterContext(Nginx())

    def refuses(self, cause: str, server: str = "", http: str = "") -> None:
        with self.subTest(server + http):
            self.nginx.configure(server, http)
            result = self.nginx.check()
            self.assertEqual(result.returncode, 1)
            self.assertIn(cause, result.stderr)

    def test_each_mistake_is_named(self) -> None:
        for text, cause in BAD_IN_SERVER.items():
            self.refuses(cause, server=text)
        for text, cause in BAD_IN_HTTP.items():
            self.refuses(cause, http=text)
        for name, values in BAD_VALUES.items():
            for value in values:
                self.refuses(f'invalid "{name}={value}": it must be', f"bdq_gate {name}={value};")

    def test_every_form_is_accepted(self) -> None:
        self.nginx.configure(
            f"""{GATE} on_time=99.9% capacity=4 classes=1; bdq_gate_priority 2;
            location /a {{ bdq_gate zone=api; bdq_gate_status 429; bdq_gate_log_level info; }}
            location /b {{ bdq_gate off; }}
            location /c {{ {GATE} on_time=0.95; }}
            location = /c {{ {GATE} on_time=0.95; }}""",
            f"{ZONE} {GATE}; limit_conn_zone $uri zone=api:64k;",
        )
        result = self.nginx.check()
        self.assertEqual(result.returncode, 0, result.stderr)

    def test_a_likely_mistake_is_accepted_with_a_warning(self) -> None:
        to = "127.0.0.1:1"
        warnings = {
            "bdq_gate deadline=1.5s;": "",
            "bdq_gate deadline=1m30s on_time=99%;": "",
            "bdq_gate deadline=500;": "means 500 seconds",
            "bdq_gate deadline=1s on_time=0.99%;": "lets 99.01% of requests be late",
            f"{GATE}; location / {{ proxy_read_timeout 1s; proxy_pass http://{to}; }}": "",
            f"{GATE}; proxy_read_timeout 1ms; location / {{ fastcgi_pass {to}; }}": "",
        }
        for statuses, warning in {
            (400, 429, 444, 493, 498, 500): "",
            (408, 499): "closes the connection with no response",
            (494, 495, 496, 497): "nginx sends 400",
        }.items():
            warnings |= {f"bdq_gate_status {status};": warning for status in statuses}
        for kind in ("proxy", "fastcgi", "uwsgi", "scgi", "grpc"):
            location = f"location / {{ {kind}_pass {'http://' * (kind == 'proxy')}{to}; }}"
            text = f"bdq_gate deadline=1.5s; {kind}_read_timeout 1s; {location}"
            warnings[text] = f'{kind}_read_timeout of 1000ms in location "/" is shorter'
        for text, warning in warnings.items():
            self.nginx.configure(text)
            result = self.nginx.check()
            self.assertEqual(
                (result.returncode, "[warn]" in result.stderr), (0, bool(warning)), text
            )
            self.assertIn(warning, result.stderr)

    def test_the_manual_is_accepted(self) -> None:
        samples = re.findall(r"```nginx\n(.*?)```", Path("docs/nginx.md").read_text(), re.DOTALL)
        self.assertTrue(samples)
        for sample in samples:
            whole = re.search(r"^http \{(.*)^\}", sample, re.DOTALL | re.MULTILINE)
            http = (whole[1] if whole else sample).replace("/var/log/nginx/", "")
            self.nginx.configure(
                "", re.sub(r"listen .*;", f"listen 127.0.0.1:{self.nginx.port};", http)
            )
            result = self.nginx.check()
            self.assertEqual(result.returncode, 0, result.stderr)
