"""FRR's configuration for one router of a description, as lines for each daemon."""

from tests.lab.description import ADJACENCY_LABELS

# FRR refuses a maximum bandwidth that is below any of the reservable ones.
_RESERVABLE_BYTES_PER_S = 1_000_000


def routing(network, router, mpls):
    """Plain IS-IS and OSPF. With `mpls`, the interfaces accept labelled packets."""
    zebra = []
    isis = [
        "router isis lab",
        "lsp-gen-interval 1",
        "spf-interval 1",
        "is-type level-2-only",
        f"net 49.0002.{_system_id(router)}.00",
        *(["set-overload-bit"] if router.overloaded else []),
        "exit",
        *_interface("lo", "ip router isis lab", "isis passive"),
    ]
    ospf = [
        "router ospf",
        f"ospf router-id {router.router_id}",
        # IS-IS's routes are the ones that forward.
        "distance 150",
        "capability opaque",
        "timers throttle lsa all 100",
        "timers lsa min-arrival 0",
        "timers throttle spf 0 50 500",
        "exit",
        *_interface("lo", "ip ospf area 0"),
    ]
    for subnet, port in network.ports(router.name):
        zebra += _interface(subnet.name, "mpls enable") if mpls else []
        # Hold times are long, for a busy machine. A cut is noticed by the loss of carrier.
        isis += _interface(
            subnet.name,
            "ip router isis lab",
            *([] if subnet.broadcast else ["isis network point-to-point"]),
            "isis hello-interval 1",
            "isis hello-multiplier 60",
            "isis csnp-interval 2",
            f"isis metric {port.metric}",
        )
        ospf += _interface(
            subnet.name,
            f"ip ospf network {'broadcast' if subnet.broadcast else 'point-to-point'}",
            "ip ospf hello-interval 1",
            # Electing a designated router takes one dead interval.
            f"ip ospf dead-interval {12 if subnet.broadcast else 60}",
            f"ip ospf cost {port.metric}",
            "ip ospf area 0",
        )
    return {"zebra": zebra, "isisd": isis, "ospfd": ospf}


def traffic_engineering(network, router):
    """Bandwidths, delays and segment routing. FRR needs its adjacencies up before it gets these."""
    zebra = []
    for subnet, port in network.ports(router.name):
        zebra += _interface(subnet.name, "link-params", *_link_params(port), "exit-link-params")
    return {
        "isisd": ["router isis lab", *_extensions(router, "isis"), "exit"],
        "ospfd": ["router ospf", "router-info area", *_extensions(router, "ospf"), "exit"],
        "zebra": zebra,
    }


def drained_router():
    return {
        "isisd": ["router isis lab", "set-overload-bit", "exit"],
        "ospfd": ["router ospf", "max-metric router-lsa administrative", "exit"],
    }


def metric(subnet, port):
    return {
        "isisd": _interface(subnet.name, f"isis metric {port.metric}"),
        "ospfd": _interface(subnet.name, f"ip ospf cost {port.metric}"),
    }


def _interface(name, *lines):
    return [f"interface {name}", *lines, "exit"]


def _system_id(router):
    digits = "".join(octet.zfill(3) for octet in router.router_id.split("."))
    return f"{digits[:4]}.{digits[4:8]}.{digits[8:]}"


def _link_params(port):
    lines = ["enable"]
    if port.bandwidth_mbps is not None:
        lines += [f"unrsv-bw {priority} {_RESERVABLE_BYTES_PER_S}" for priority in range(8)]
        lines += [f"max-rsv-bw {_RESERVABLE_BYTES_PER_S}"]
        lines += [f"max-bw {port.bandwidth_mbps * 1e6 / 8:.0f}"]
    # The delay comes last, so that a record which has it is complete.
    return [*lines, f"delay {port.delay_us}"]


def _extensions(router, protocol):
    shared, local = router.labels(protocol), ADJACENCY_LABELS[protocol]
    return [
        "mpls-te on",
        f"mpls-te router-address {router.router_id}",
        f"segment-routing global-block {shared[0]} {shared[-1]} local-block {local[0]} {local[-1]}",
        "segment-routing on",
        f"segment-routing node-msd {router.label_depth}",
        f"segment-routing prefix {router.router_id}/32 index {router.sid_index}",
    ]
