//! The machines that programs can be built for. Each is 64-bit and little-endian.

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Target {
    X86Linux,
    ArmLinux,
    RiscVLinux,
    X86Windows,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Architecture {
    X86,
    Arm,
    RiscV,
}

/// Which instructions of its architecture a program may use.
#[derive(Clone, Copy)]
pub enum Cpu {
    Portable,
    /// Those of the machine that builds it.
    Native,
    /// One of [`Architecture::cpus`].
    Named(&'static str),
}

impl Target {
    pub const ALL: [Self; 4] = [Self::X86Linux, Self::ArmLinux, Self::RiscVLinux, Self::X86Windows];

    /// The machine that the compiler runs on. The build script refuses any but these.
    pub const HOST: Self = if cfg!(target_arch = "aarch64") {
        Self::ArmLinux
    } else if cfg!(target_arch = "riscv64") {
        Self::RiscVLinux
    } else {
        Self::X86Linux
    };

    /// As Rust spells it.
    pub fn triple(self) -> &'static str {
        match self {
            Self::X86Linux => "x86_64-unknown-linux-gnu",
            Self::ArmLinux => "aarch64-unknown-linux-gnu",
            Self::RiscVLinux => "riscv64gc-unknown-linux-gnu",
            Self::X86Windows => "x86_64-pc-windows-gnu",
        }
    }

    pub fn architecture(self) -> Architecture {
        match self {
            Self::X86Linux | Self::X86Windows => Architecture::X86,
            Self::ArmLinux => Architecture::Arm,
            Self::RiscVLinux => Architecture::RiscV,
        }
    }

    pub fn is_windows(self) -> bool {
        self == Self::X86Windows
    }
}

impl std::fmt::Display for Target {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.pad(self.triple())
    }
}

impl Architecture {
    /// LLVM's names of processors. Its C interface cannot list them, and it aborts on some that it does not know.
    pub fn cpus(self) -> impl Iterator<Item = &'static str> {
        let names = match self {
            Self::X86 => {
                "x86-64 x86-64-v2 x86-64-v3 x86-64-v4 core2 penryn nehalem westmere sandybridge ivybridge haswell \
                 broadwell skylake skylake-avx512 cascadelake cooperlake cannonlake icelake-client icelake-server \
                 tigerlake rocketlake alderlake raptorlake meteorlake arrowlake lunarlake pantherlake sapphirerapids \
                 emeraldrapids graniterapids diamondrapids silvermont goldmont goldmont-plus tremont gracemont \
                 sierraforest clearwaterforest k8 amdfam10 btver1 btver2 bdver1 bdver2 bdver3 bdver4 znver1 znver2 \
                 znver3 znver4 znver5"
            }
            Self::Arm => {
                "cortex-a35 cortex-a53 cortex-a55 cortex-a57 cortex-a72 cortex-a73 cortex-a75 cortex-a76 cortex-a77 \
                 cortex-a78 cortex-a510 cortex-a520 cortex-a710 cortex-a715 cortex-a720 cortex-a725 cortex-x1 \
                 cortex-x2 cortex-x3 cortex-x4 cortex-x925 neoverse-e1 neoverse-n1 neoverse-n2 neoverse-n3 \
                 neoverse-v1 neoverse-v2 neoverse-v3 apple-m1 apple-m2 apple-m3 apple-m4 apple-m5 ampere1 ampere1a \
                 ampere1b a64fx carmel cobalt-100 grace oryon-1 thunderx2t99 tsv110"
            }
            Self::RiscV => {
                "generic-rv64 rocket-rv64 sifive-u54 sifive-u74 sifive-p450 sifive-p470 sifive-p550 sifive-p670 \
                 sifive-p870 sifive-x280 andes-ax25 andes-ax45 mips-p8700 spacemit-x60 syntacore-scr7 tt-ascalon-d8 \
                 veyron-v1 xiangshan-nanhu xiangshan-kunminghu"
            }
        };
        names.split(' ')
    }
}
