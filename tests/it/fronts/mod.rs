//! The command line, bundles and the compiler's server.
