"""From a lab's calibration file to a verified waveform on its AWG. Run it in this folder."""

import riga_plugin as riga

device = riga.import_calibration("quantify_device.json", qubits=["q0"], awg="qblox-qcm-rf")
job = riga.Job(riga.Gate("sx", ["q0"]), "24 ns", goal=riga.Goal(infidelity=1e-5))
with riga.connect() as compiler, riga.mock_device(device) as lab:
    pulse = compiler.compile(job, device=device)
    pulse.save("sx_q0", force=True)
    print(pulse.upload(lab))  # verified again, on the lab's current calibration
    print(f"P(1) = {lab.measure().of({'q0': 1}):.3f}")
