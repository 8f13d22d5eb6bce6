"""What the tests of `network` share."""

import ipaddress


def faults_of(report):
    """Each finding as "KIND ROUTER... PATHS-or-REASON PREFIX..."."""
    return [" ".join([finding["kind"], *finding["routers"], finding.get("paths") or finding["reason"],
                      *(str(prefix) for ends in finding["ranges"] for prefix in
                        ipaddress.summarize_address_range(*map(ipaddress.ip_address, ends)))])
            for finding in report["findings"]]
