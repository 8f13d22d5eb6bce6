"""Namespaces wired together in each way that `network` has to recognise."""

import itertools
from typing import NamedTuple

KINDS = ["numbered", "bgp-unnumbered", "ospf-unnumbered", "bridged"]


class Port(NamedTuple):
    """An interface that routes. `vrf` is "" outside of one."""
    router: object
    vrf: str
    device: str

    @property
    def place(self):
        return self.router.name + (self.vrf and "/" + self.vrf)


class WiredLab:
    def __init__(self, case):
        self.case = case
        self.numbers = itertools.count(1)
        self.ports = []
        # From a place to its interface that leads nowhere.
        self.edges = {}
        # From (router, device, gateway) to the port that the packet arrives on.
        self.ends = {}
        # From a place and a family to the hops that it can use, in the words of `ip route`.
        self.hops = {}
        self.switch = None

    def router(self, *vrfs):
        """Returns its places."""
        router = self.case.namespace()
        router.set(ipv4__ip_forward=1, ipv4__conf__all__rp_filter=0, ipv4__conf__default__rp_filter=0,
                   ipv6__conf__default__accept_dad=0)
        places = []
        for index, vrf in enumerate(["", *vrfs]):
            if vrf:
                router.ip(f"link add {vrf} up type vrf table {100 + index}")
            router.ip(f"link add edge{index} type veth peer name stub{index}\nlink set stub{index} up")
            port = self._attach(Port(router, vrf, f"edge{index}"), "100.64.0.1/24", "fd64::1/64")
            self.edges[port.place] = port
            places.append(port.place)
        return places

    def _attach(self, port, *addresses):
        master = port.vrf and f"master {port.vrf}"
        port.router.ip(f"link set {port.device} up addrgenmode none {master}\n"
                       + "".join(f"address add {address} dev {port.device}\n" for address in addresses))
        self.ports.append(port)
        return port

    def _offer(self, near, far, family, gateway, words=""):
        self.ends[near.router, near.device, gateway] = far
        prefix = "inet6 " if family == 4 and ":" in gateway else ""
        self.hops.setdefault((near.place, family), []).append(
            f"via {prefix}{gateway} dev {near.device} {words}")

    def hop(self, place, target, family=4):
        return next(hop for hop in self.hops[place, family] for (router, device, gateway), far
                    in self.ends.items() if far.place == target and router is self.edges[place].router
                    and f" {gateway} dev {device} " in hop)

    def route(self, place, words):
        edge = self.edges[place]
        head, _, hops = words.partition(" nexthop ")
        table = edge.vrf and f"vrf {edge.vrf}"
        edge.router.ip(f"route add {head} {table} {hops and 'nexthop ' + hops}")

    def _plug(self, kind, ports, number):
        if kind != "bridged":
            ports[0].router.ip(f"link add {ports[0].device} type veth peer name {ports[1].device} "
                               f"netns {ports[1].router.name}")
            return
        self.switch = self.switch or self.case.namespace()
        self.switch.ip(f"link add br{number} up type bridge\n" + "".join(
            f"link add {port.device} up master br{number} type veth peer name {port.device} "
            f"netns {port.router.name}\n" for port in ports))

    def link(self, kind, *places):
        """Only a bridge joins more than two. Link-local addresses repeat on every other link."""
        number = next(self.numbers)
        ports = [self.edges[place]._replace(device=f"l{number}{letter}")
                 for place, letter in zip(places, "abcdef")]
        self._plug(kind, ports, number)
        is_numbered = kind in ("numbered", "bridged")
        for host, port in enumerate(ports, 1):
            loopback = f"172.31.0.{list(self.edges).index(port.place) + 1}"
            self._attach(port, *([f"172.16.{number}.{host}/24", f"fd16:{number}::{host}/64"]
                                 if is_numbered
                                 else [f"fe80::{host}/64", f"{loopback}/32"]))
            for near in set(ports) - {port}:
                self._offer(near, port, 6, f"fd16:{number}::{host}" if is_numbered else f"fe80::{host}")
                if is_numbered:
                    self._offer(near, port, 4, f"172.16.{number}.{host}")
                elif kind == "ospf-unnumbered":
                    self._offer(near, port, 4, loopback, "onlink")
                else:
                    self._offer(near, port, 4, f"fe80::{host}")
                    self._offer(near, port, 4, "169.254.0.1", "onlink")
        for near, far in itertools.permutations(ports) if kind == "bgp-unnumbered" else []:
            mac = far.router.ip(f"link show {far.device}").split("ether ")[1][:17]
            near.router.ip(f"neigh add 169.254.0.1 dev {near.device} lladdr {mac}")

    def arguments(self):
        names = dict.fromkeys(port.router.name for port in self.ports)
        return [f"--netns={name}" for name in names]
