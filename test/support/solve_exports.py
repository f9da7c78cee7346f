"""Load exported networks in the real programs, solve them, and print the results as JSON.

This runs in the oracles' environment, and imports nothing of the plugin.
"""

import json
import sys
import time
from importlib.util import find_spec


def with_pandapower(file, repeats):
    import pandapower

    net, seconds = pandapower.from_json(file), []
    for _ in range(repeats):
        start = time.process_time()
        pandapower.runpp(net, numba=find_spec("numba") is not None)
        seconds.append(time.process_time() - start)
    return {
        "voltage_pu": dict(zip(net.bus.name, net.res_bus.vm_pu.fillna(0))),
        "loading": dict(zip(net.line.name, net.res_line.loading_percent.fillna(0) / 100)),
        "xy": {
            name: json.loads(str(x))["coordinates"] for name, x in zip(net.bus.name, net.bus.geo)
        },
        "loss_kw": 1000 * net.res_line.pl_mw.sum(),
        "load_kw": 1000 * net.res_load.p_mw.sum(),
        "source_mva": abs(complex(net.res_ext_grid.p_mw.sum(), net.res_ext_grid.q_mvar.sum())),
        "seconds": min(seconds),
    }


def with_opendss(file):
    from opendssdirect import dss

    dss.Text.Command(f'Redirect "{file}"')
    if not dss.Solution.Converged():
        sys.exit(f"OpenDSS does not converge on {file}")
    result = {"voltage_pu": {}, "loading": {}, "xy": {}, "loss_kw": dss.Circuit.LineLosses()[0]}
    for name in dss.Circuit.AllBusNames():
        dss.Circuit.SetActiveBus(name)
        result["voltage_pu"][name] = dss.Bus.puVmagAngle()[0]
        result["xy"][name] = dss.Bus.X(), dss.Bus.Y()
    for line in dss.Lines:
        if line.NormAmps():
            result["loading"][line.Name()] = dss.CktElement.CurrentsMagAng()[0] / line.NormAmps()
    return result


if __name__ == "__main__":
    repeats, *files = sys.argv[1:]
    results = [
        with_opendss(file) if file.endswith(".dss") else with_pandapower(file, int(repeats))
        for file in files
    ]
    print(json.dumps(results))
