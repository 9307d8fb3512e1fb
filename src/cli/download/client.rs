//! Gets a file over HTTP, and tries again after a fault that may pass.

use std::{collections::BTreeMap, io::ErrorKind, sync::Arc, time::Duration};

use ureq::{
    Agent, Error,
    http::{StatusCode, header},
    tls::{RootCerts, TlsConfig},
};

use crate::cli::output::remark;

/// The longest of the publishers' files has under a megabyte.
pub(super) const LARGEST_FILE: u64 = 32 << 20;
/// It doubles with each try.
const FIRST_PAUSE: Duration = Duration::from_millis(500);
/// A server that asks for a longer pause is not tried again.
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// A publisher is left alone once this many of its files in a row have had no answer.
const MOST_UNANSWERED: u32 = 2;

pub(super) struct Client {
    agent: Agent,
    retries: u32,
    /// By publisher.
    unanswered: BTreeMap<String, u32>,
}

struct Fault {
    cause: String,
    /// The least pause before another try, if one may help.
    pause: Option<Duration>,
    is_answered: bool,
}

impl Client {
    /// It takes its proxy from the environment, and trusts the certificates that the system does.
    #[expect(
        deprecated,
        reason = "ring lacks post-quantum ciphers, which public data does not need, and builds far faster"
    )]
    pub(super) fn new(timeout: Duration, retries: u32) -> Client {
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::PlatformVerifier)
            .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()));
        let config = Agent::config_builder()
            .user_agent(concat!("rollbook/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .timeout_global(Some(timeout))
            .tls_config(tls.build());
        Client { agent: config.build().new_agent(), retries, unanswered: BTreeMap::new() }
    }

    /// The file, or the cause and the fix.
    pub(super) fn get(&mut self, publisher: &str, address: &str) -> Result<Vec<u8>, String> {
        let unanswered = self.unanswered.remove(publisher).unwrap_or(0);
        if unanswered == MOST_UNANSWERED {
            self.unanswered.insert(publisher.to_owned(), unanswered);
            return Err(format!("not asked for, as {publisher} does not answer; try again later"));
        }
        let mut tries = 0;
        loop {
            let Fault { cause, pause, is_answered } = match self.once(address) {
                Ok(bytes) => return Ok(bytes),
                Err(fault) => fault,
            };
            let Some(pause) = pause.filter(|pause| tries < self.retries && *pause <= LONGEST_PAUSE) else {
                self.unanswered.extend((!is_answered).then(|| (publisher.to_owned(), unanswered + 1)));
                let fix = match (is_answered, self.agent.config().proxy()) {
                    (true, _) if pause.is_some() => "try again later".to_owned(),
                    (true, _) => "see whether that address opens in a browser".to_owned(),
                    (false, Some(proxy)) => format!("check the network, and the proxy `{}`", proxy.host()),
                    (false, None) => "check the network, and set HTTPS_PROXY if it needs a proxy".to_owned(),
                };
                return Err(format!("{address}: {cause}; {fix}"));
            };
            remark(&format!("{address}: {cause}; trying again"));
            std::thread::sleep(pause.max((FIRST_PAUSE * (1 << tries)).min(LONGEST_PAUSE)));
            tries += 1;
        }
    }

    fn once(&self, address: &str) -> Result<Vec<u8>, Fault> {
        let mut response = self.agent.get(address).call().map_err(|error| Fault::of(&error, false))?;
        let (status, headers) = (response.status(), response.headers());
        if status != StatusCode::OK {
            let asked = headers.get(header::RETRY_AFTER).and_then(|seconds| seconds.to_str().ok()?.parse().ok());
            let may_pass = status.is_server_error()
                || [StatusCode::TOO_MANY_REQUESTS, StatusCode::REQUEST_TIMEOUT].contains(&status);
            let pause = may_pass.then(|| Duration::from_secs(asked.unwrap_or(0)));
            return Err(Fault { cause: format!("the reply has status {status}"), pause, is_answered: true });
        }
        let has_length =
            headers.contains_key(header::CONTENT_LENGTH) || headers.contains_key(header::TRANSFER_ENCODING);
        let read = response.body_mut().with_config().limit(LARGEST_FILE).read_to_vec();
        match read.map_err(|error| Fault::of(&error, true))? {
            // A reply that ends with its connection does not say that it is whole.
            bytes if !has_length && bytes.last().is_some_and(|last| *last != b'\n') => {
                Err(Fault::of(&Error::Io(ErrorKind::UnexpectedEof.into()), true))
            }
            bytes => Ok(bytes),
        }
    }
}

impl Fault {
    fn of(error: &Error, is_answered: bool) -> Fault {
        let (cause, may_pass) = match error {
            Error::Timeout(_) => ("no whole reply came within `--timeout`".to_owned(), true),
            Error::BodyExceedsLimit(_) => (format!("the reply is over {} MiB", LARGEST_FILE >> 20), false),
            Error::Io(cause) if cause.kind() == ErrorKind::UnexpectedEof => ("the reply is cut short".to_owned(), true),
            // A certificate that is refused comes as invalid data.
            Error::Io(cause) => (cause.to_string(), cause.kind() != ErrorKind::InvalidData),
            Error::HostNotFound | Error::ConnectionFailed | Error::ConnectProxyFailed(_) => (error.to_string(), true),
            _ => (error.to_string(), false),
        };
        Fault { cause, pause: may_pass.then_some(Duration::ZERO), is_answered }
    }
}
