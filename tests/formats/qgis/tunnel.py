"""The example register, with its section2 in a tunnel."""

from tests.support import FIXTURES

_LISTS = "NoisePollutionRegisterForRailwayInfrastructure_Codelisten_V1_3.codelists"
_CURVE = "<track_curve>900.00</track_curve>"
_TUNNEL = f'<tunnel><{_LISTS}.tunnel_CatRef><Reference REF="lbk.tunnel.Tunnel"/></{_LISTS}.tunnel_CatRef></tunnel>'


def with_tunnel(folder):
    path = folder / "tunnel.xtf"
    text = (FIXTURES / "register.xtf").read_text(encoding="utf-8")
    path.write_text(text.replace(_CURVE, _CURVE + _TUNNEL, 1), encoding="utf-8")
    return path
