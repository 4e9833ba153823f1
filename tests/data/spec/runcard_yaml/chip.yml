# The runcard of ../runcard, as it is typed by hand.
nqubits: 2
qubits: [0, 1]
topology: [[0, 1]]
instruments:
    twpa_pump: {power: 2.0, frequency: 5_200_000_000}
    qcm_rf0:
        o1: {lo_frequency: 5.2e+9}
        o2: {lo_frequency: 6.1e+9}
native_gates:
    single_qubit:
        0: # the lower qubit
            RX:
                duration: 40
                amplitude: .3
                shape: Gaussian(5)
                frequency: 5_100_000_000 # 5_098_000_000
                type: qd
            RX12:
                duration: 40
                amplitude: 0.5
                shape: Drag(5, 0.0)
                frequency: 5_099_000_000
                type: qd
        1:
            RX:
                duration: 32
                amplitude: 0.4
                shape: Drag(4, -0.02)
                frequency: 5.95e+9
                type: qd
    two_qubit:
        0-1:
            CZ:
            - duration: 36
              amplitude: 0.2
              shape: Exponential(12, 5000, 0.1)
              qubit: 1
              type: qf
            - {type: virtual_z, phase: -1.2, qubit: 1}
characterization:
    single_qubit:
        0: {drive_frequency: 5_101_000_000, anharmonicity: 280_000_000, sweetspot: 0, T1: 12000.5, T2: 800}
        1: {drive_frequency: 5_957_000_000, anharmonicity: -265_000_000, sweetspot: 0.1, T1: 0, T2_spin_echo: 6000}
