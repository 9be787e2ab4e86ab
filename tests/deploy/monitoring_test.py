"""The alerts, the dashboard and the operations page, against promtool and the real server."""

import json
import re
import subprocess
import unittest

import yaml

from certificates import Authority
from harness import ROOT, SERVER, Case, server

ALERTS = ROOT / "deploy/monitoring/alerts.yaml"
DASHBOARD = ROOT / "deploy/monitoring/dashboard.json"
PAGE = ROOT / "docs/operations.md"


def promtool(*arguments):
    subprocess.run(["promtool", *arguments], check=True)


def queries():
    [group] = yaml.safe_load(ALERTS.read_text())["groups"]
    return [rule["expr"] for rule in group["rules"]] + [
        target["expr"].replace("$__rate_interval", "5m")
        for panel in json.loads(DASHBOARD.read_text())["panels"] for target in panel["targets"]]


class Monitoring(Case):
    def scrape(self):
        certificate, key = Authority(self.folder, "ours").issue("server")
        with server(f"--tls-cert={certificate}", f"--tls-key={key}") as running:
            return running.scrape()

    def test_alerts_fire_when_they_should(self):
        promtool("check", "rules", ALERTS)
        cases = ROOT / "tests/deploy/alert_cases.yaml"
        promtool("test", "rules", cases)
        self.assertIn(f"value: {ALERTS.read_text().count('- alert:')}}}", cases.read_text())

    def test_every_query_parses(self):
        rules = [{"record": f"query{i}", "expr": query} for i, query in enumerate(queries())]
        promtool("check", "rules",
                 self.write("rules.yaml", yaml.dump({"groups": [{"name": "a", "rules": rules}]})))

    def test_every_query_names_real_series_and_labels(self):
        text = self.scrape()
        for query in queries():
            labels = "".join(re.findall(r"\bby \((.*?)\)", query + " ")).replace("le, ", "")
            found = ""
            for name, selector in re.findall(r"(glidepath_\w+)(\{.*?\})?", query):
                series = "".join(re.findall(rf"^{name}[{{ ].*", text, re.MULTILINE))
                self.assertTrue(series, name)
                for pair in re.findall(r'\w+="\w+"', selector):
                    self.assertIn(pair, series)
                found += series
            for label in re.findall(r"\w+", labels):
                self.assertIn(f'{label}="', found, query)

    def test_the_page_has_every_metric_and_flag_and_no_other(self):
        page = PAGE.read_text()
        table = page.split("## Metrics")[1].split("## ")[0]
        self.assertEqual(set(re.findall(r"`(glidepath_\w+)", table)),
                         set(re.findall(r"# TYPE (glidepath_\w+)", self.scrape())))
        usage = subprocess.check_output([SERVER, "--help"], text=True)
        table = page.split("## Settings")[1].split("## ")[0]
        self.assertEqual(set(re.findall(r"`(--[a-z-]+)", table)),
                         set(re.findall(r"^  (--[a-z-]+) .*Env:", usage, re.MULTILINE)))


if __name__ == "__main__":
    unittest.main()
