"""How each kind of router prints an IS-IS LSP."""

from routing_engine.formats.routers.isis_dialects.arista import Arista
from routing_engine.formats.routers.isis_dialects.cisco import Cisco
from routing_engine.formats.routers.isis_dialects.frr import Frr
from routing_engine.formats.routers.isis_dialects.huawei import Huawei
from routing_engine.formats.routers.isis_dialects.junos import Junos
from routing_engine.formats.routers.isis_dialects.nokia import Nokia

# The first whose heading fits reads the LSP. Cisco's would also fit Huawei's.
DIALECTS = (Frr, Huawei, Cisco, Arista, Junos, Nokia)
