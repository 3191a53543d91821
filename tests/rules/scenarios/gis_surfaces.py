import lbkconv
from tests.rules.frame import fires
from tests.support import write_model, write_transfer


@fires("convert.invalid-surface")
def boundary_crosses_itself(folder):
    topic = "CLASS Zone = shape: SURFACE WITH (STRAIGHTS) VERTEX P WITHOUT OVERLAPS > 0.1; END Zone;"
    write_model(folder, topic, before="DOMAIN P = COORD 0.0 .. 99.0, 0.0 .. 99.0;")
    corners = [(0, 0), (10, 10), (10, 0), (0, 10), (0, 0)]
    line = "".join(f"<COORD><C1>{east}</C1><C2>{north}</C2></COORD>" for east, north in corners)
    shape = f"<SURFACE><BOUNDARY><POLYLINE>{line}</POLYLINE></BOUNDARY></SURFACE>"
    transfer = write_transfer(folder, f'<M.T.Zone TID="z"><shape>{shape}</shape></M.T.Zone>')
    return lbkconv.write(lbkconv.read(transfer), folder / "out.gpkg")
