"""A switch's script for strict priority queues on its links to other switches."""

from string import Template

# `set_queue:N` picks the class 1:N+1, but only in the kernel datapath. The filters read the label's
# traffic class, which holds in both. OVS's own linux-htb has no filters, nor rates over 34 Gbps
# in its older releases.
_SCRIPT = Template("""\
set -eu
bridge=$${1:?give the name of the bridge}
packets=1000
if [ "$$(ovs-vsctl get bridge "$$bridge" datapath_type)" = netdev ]; then
    # The userspace datapath sends through one socket. Full queues must not use up its buffer.
    packets=$$(($$(cat /proc/sys/net/core/wmem_default) / 2560 / $queues_in_all + 1))
fi

# queues OPENFLOW_PORT BITS_PER_SECOND
queues() {
    name=
    for each in $$(ovs-vsctl list-ports "$$bridge"); do
        [ "$$(ovs-vsctl --if-exists get interface "$$each" ofport)" != "$$1" ] || name=$$each
    done
    : "$${name:?the bridge has no interface at port $$1}"
    qos=$$(ovs-vsctl --bare --columns=_uuid find qos type=linux-noop | head -n 1)
    if [ -n "$$qos" ]; then
        ovs-vsctl set port "$$name" qos="$$qos"
    else
        ovs-vsctl set port "$$name" qos=@qos -- --id=@qos create qos type=linux-noop >/dev/null
    fi
    tc qdisc del dev "$$name" root 2>/dev/null || true
    tc qdisc add dev "$$name" root handle 1: htb default 1
    limit="ceil $${2}bit cburst $$(($$2 / 8000 + 1600)) quantum 1518"
    tc class add dev "$$name" parent 1: classid 1:fffe htb \\
        rate "$$2"bit burst $$(($$2 / 8000 + 1600)) $$limit
    for queue in $queues; do
        class=1:$$((queue + 1))
        tc class add dev "$$name" parent 1:fffe classid $$class htb \\
            rate 8bit prio $$(($highest - queue)) $$limit
        tc qdisc add dev "$$name" parent $$class pfifo_head_drop limit $$packets
        tc filter add dev "$$name" parent 1: protocol mpls_uc prio 1 \\
            u32 match u32 "$$(printf %#x $$((queue << 9)))" 0xe00 at 0 flowid $$class
    done
}
""")


def queue_lines(queue_count: int, capacities_mbps: dict[int, float]) -> list[str]:
    """Each port, by its number, is shaped to its link's capacity."""
    ports = {port: round(mbps * 1e6) for port, mbps in capacities_mbps.items()}
    ports = {port: bps for port, bps in ports.items() if bps}
    script = _SCRIPT.substitute(
        queues=" ".join(map(str, range(queue_count))),
        highest=queue_count - 1,
        queues_in_all=queue_count * max(len(ports), 1),
    )
    return [script, *(f"queues {port} {bps}" for port, bps in ports.items())]
