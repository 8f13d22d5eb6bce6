"""Throwaway network namespaces for the live tests, which run inside netns-scripts/sandbox.sh."""

import functools
import itertools
import os
import subprocess
import sys
import time
import unittest

from support.case import Case

_serial = itertools.count()

NO_PRIVILEGE = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"]

# e0 to e2 of a router are in 192.0.2.0/24, 198.51.100.0/24, 203.0.113.0/24, and fd00:N::/64.
SUBNETS = ["192.0.2", "198.51.100", "203.0.113"]


class Namespace:
    def __init__(self, same_as=None):
        if not os.environ.get("FIBCHECK_SANDBOX"):
            sys.exit("live tests must run inside netns-scripts/sandbox.sh")
        self.name = f"ns{next(_serial)}"
        subprocess.run(["ip", "netns", "add", self.name], check=True)
        if same_as:
            subprocess.run(["umount", "-n", f"/run/netns/{self.name}"], check=True)
            subprocess.run(["mount", "-n", "--bind", f"/run/netns/{same_as.name}",
                            f"/run/netns/{self.name}"], check=True)
        self.enter = ["nsenter", f"--net=/run/netns/{self.name}"]

    def delete(self):
        subprocess.run(["ip", "netns", "delete", self.name], check=True)

    def run(self, *command, check=True, **options):
        result = subprocess.run([*self.enter, *command], capture_output=True, text=True,
                                errors="surrogateescape", **options)
        if check and result.returncode != 0:
            raise AssertionError(f"{command} failed: {result.stderr}{options.get('input', '')}")
        return result

    def ip(self, lines):
        """Runs a batch of `ip` commands and returns what they print."""
        return self.run("ip", "-batch", "-", input=lines + "\n").stdout

    def set(self, **settings):
        """Writes sysctls under net: ipv4__ip_forward=1."""
        # Some 6.1 kernels report an error for a write that they carry out, so read it back.
        paths = {f"/proc/sys/net/{key.replace('__', '/')}": value for key, value in settings.items()}
        self.run("sh", "-c", " && ".join(
            f"{{ echo {value} >{path}; [ $(cat {path}) = {value} ]; }}"
            for path, value in paths.items()))

    def add_links(self, stem="e", vrf=None):
        self.ip("\n".join(f"""
            link add {stem}{i} type veth peer name {stem}{i}-peer
            {f"link set {stem}{i} master {vrf}" if vrf else ""}
            link set {stem}{i}-peer addrgenmode none
            link set {stem}{i} addrgenmode none
            link set {stem}{i}-peer up
            link set {stem}{i} up
            address add {subnet}.1/24 dev {stem}{i}
            address add fd00:{i}::1/64 dev {stem}{i} nodad""" for i, subnet in enumerate(SUBNETS)))

    def add_vrf(self, name, table):
        """Its links are called NAME0 to NAME2."""
        self.ip(f"link add {name} type vrf table {table}\nlink set {name} up")
        self.add_links(name, vrf=name)

    def wait_for(self, text, command):
        """The kernel acts on a lost carrier a moment later."""
        for _ in range(200):
            if text in self.ip(command):
                return
            time.sleep(0.05)
        raise AssertionError(f"'{text}' never showed in: ip {command}")

    def capture(self):
        return self.run("ip", "route", "show", "table", "all").stdout


def add_oddities(router):
    """What a healthy router may have that is none of its routing daemon's business."""
    router.ip("""
        link add idle type bridge
        link set idle up
        address add 172.17.0.1/16 dev idle
        address add 10.255.0.1/32 dev lo
        address add 10.254.0.1/24 dev lo
        address add 2001:db8:ff::1/128 dev lo
        address add 10.253.0.1/24 dev e2 noprefixroute
        route add 10.30.0.0/24 nexthop via 192.0.2.9 weight 2 nexthop via 203.0.113.9
        route add 10.30.1.0/24 tos 0x10 via 192.0.2.9 table 77
        route add throw 10.33.0.0/24
        route add local 10.34.0.0/24 dev lo table main
        route add 2001:db8:30::/48 via fd00::9""")


PROBES = {
    "VRFs": "link add probe type vrf table 1",
    "MPLS": "route add 10.0.0.0/8 encap mpls 100 dev lo",
    "SRv6": "route add 10.0.0.0/8 encap seg6 mode encap segs fd00::1 dev lo",
    "ILA": "route add fd00::/64 encap ila 1:2:3:4 csum-mode no-action ident-type luid dev lo",
    "tunnel encapsulation": "route add 10.0.0.0/8 encap ip id 1 dst 192.0.2.9 dev lo",
    "source-specific routes": "route add blackhole fd00::/64 from fd01::/64",
}


@functools.lru_cache(maxsize=None)
def kernel_has(feature):
    return subprocess.run(["unshare", "--net", "ip", "-batch", "-"], capture_output=True, text=True,
                          input=f"link set lo up\n{PROBES[feature]}\n").returncode == 0


def needs(feature):
    return unittest.skipUnless(kernel_has(feature), f"this kernel lacks {feature}")


host_only = unittest.skipIf(os.environ.get("FIBCHECK_IN_GUEST"), "too much for an emulated guest")


class LiveCase(Case):
    def report(self, *arguments, **options):
        """Most labs hold still, and need not be watched for two seconds."""
        if arguments[0] not in ("get", "trace") and not any("--settle" in str(word)
                                                            for word in arguments):
            arguments += ("--settle=0",)
        return super().report(*arguments, **options)

    def namespace(self):
        namespace = Namespace()
        self.addCleanup(namespace.delete)
        # Without forwarding, IPv6 lookups also depend on which neighbours answer.
        namespace.set(ipv6__conf__all__forwarding=1)
        namespace.ip("link set lo up")
        return namespace

    def alias_of(self, namespace):
        """A second name for it, under which a second daemon can run there."""
        alias = Namespace(same_as=namespace)
        self.addCleanup(alias.delete)
        return alias

    def router(self, routes="", stem="e"):
        router = self.namespace()
        router.add_links(stem)
        router.ip(routes)
        return router

    def assert_pair(self, expected, first, second, *options):
        return self.assert_findings(expected, "--netns", first.name, "--netns", second.name,
                                    *options)

    def assert_round_trips(self, router, as_text=True):
        """A snapshot, and `ip route` text if asked, say just what the kernel says."""
        kernel = f"--kernel={router.name}"
        files = [self.write("saved.fib", self.fibcheck("save", kernel).stdout)]
        if as_text:
            files.append(self.write("capture.txt", os.fsencode(router.capture())))
        self.assert_consistent(kernel, *files, "--exact",
                               "--match", "gateway,device,weight,encap,src,mtu")
