//! Trusts the certificates in a file: as authorities, or as the server's very own.

use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{WebPkiServerVerifier, verify_server_name};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, DigitallySignedStruct, Error, RootCertStore, SignatureScheme};

/// `openssl req -x509` marks its certificate as an authority, and WebPKI refuses a server that
/// presents one. This accepts it where it is, byte for byte, a certificate that the user gave.
#[derive(Debug)]
pub struct Trust {
    given: Vec<CertificateDer<'static>>,
    web_pki: Arc<WebPkiServerVerifier>,
}

impl Trust {
    /// None where `pem` holds no certificate.
    pub fn from_pem(pem: &[u8]) -> Option<Self> {
        let given: Vec<_> = CertificateDer::pem_slice_iter(pem).collect::<Result<_, _>>().ok()?;
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(given.iter().cloned());
        #[allow(deprecated, reason = "ring is what tonic uses here, and it builds without cmake")]
        let provider = rustls::crypto::ring::default_provider();
        let builder = WebPkiServerVerifier::builder_with_provider(roots.into(), provider.into());
        Some(Self { given, web_pki: builder.build().ok()? })
    }
}

impl ServerCertVerifier for Trust {
    fn verify_server_cert(
        &self,
        presented: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        match self.web_pki.verify_server_cert(presented, intermediates, name, ocsp, now) {
            // The dates are checked before the mark, and have errors of their own.
            Err(Error::InvalidCertificate(CertificateError::Other(_)))
                if self.given.contains(presented) =>
            {
                verify_server_name(&ParsedCertificate::try_from(presented)?, name)?;
                Ok(ServerCertVerified::assertion())
            }
            verdict => verdict,
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.web_pki.verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.web_pki.verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.web_pki.supported_verify_schemes()
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use rcgen::{BasicConstraints, Certificate, CertificateParams, IsCa, KeyPair, date_time_ymd};

    use super::*;

    fn self_signed_authority() -> Certificate {
        let mut params = CertificateParams::new(["localhost".to_owned()]).unwrap();
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        (params.not_before, params.not_after) =
            (date_time_ymd(2020, 1, 1), date_time_ymd(2030, 1, 1));
        params.self_signed(&KeyPair::generate().unwrap()).unwrap()
    }

    #[test]
    fn a_self_signed_authority_serves_only_as_itself_under_its_name_and_within_its_dates() {
        let (ours, another) = (self_signed_authority(), self_signed_authority());
        let trust = Trust::from_pem(ours.pem().as_bytes()).unwrap();
        let accepts = |presented: &Certificate, name: &str, year: u64| {
            let now = UnixTime::since_unix_epoch(Duration::from_hours((year - 1970) * 8766));
            trust
                .verify_server_cert(presented.der(), &[], &name.try_into().unwrap(), &[], now)
                .is_ok()
        };
        assert!(accepts(&ours, "localhost", 2025));
        assert!(!accepts(&another, "localhost", 2025) && !accepts(&ours, "awg.invalid", 2025));
        assert!(!accepts(&ours, "localhost", 2015) && !accepts(&ours, "localhost", 2035));
        assert!(Trust::from_pem(b"no certificate").is_none());
    }
}
