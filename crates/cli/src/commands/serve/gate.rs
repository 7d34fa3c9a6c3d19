//! Who may ask.

use std::net::IpAddr;

use dav_server::body::Body;
use headers::authorization::Basic;
use headers::{Authorization, HeaderMapExt, Host};
use hyper::header::{HeaderValue, WWW_AUTHENTICATE};
use hyper::{HeaderMap, Response, StatusCode};
use subtle::ConstantTimeEq;

pub(super) enum Gate {
    /// Any program on this machine, but not a web page whose own name has been pointed here.
    Loopback,
    Password(String),
}

impl Gate {
    /// The password is the first line of `file` as an editor shows it, since that is what gets typed.
    pub(super) fn with_password(file: &[u8]) -> Result<Self, &'static str> {
        let text = str::from_utf8(file).ok().filter(|text| !text.contains('\0'));
        let text = text.ok_or("the password is not in UTF-8; save it as that")?;
        let line = text.trim_start_matches('\u{feff}').split(['\r', '\n']).next();
        let password = line.filter(|line| !line.is_empty()).ok_or("the password is empty")?;
        Ok(Self::Password(password.into()))
    }

    pub(super) fn refusal(&self, headers: &HeaderMap) -> Option<Response<Body>> {
        let (status, text) = match self {
            Self::Loopback
                if headers.typed_get::<Host>().is_some_and(|it| is_local(it.hostname())) =>
            {
                return None;
            }
            Self::Loopback => (
                StatusCode::FORBIDDEN,
                "Without a password, this server answers only to localhost.\n",
            ),
            Self::Password(password) => {
                let given = headers.typed_get::<Authorization<Basic>>();
                if given
                    .is_some_and(|it| it.password().as_bytes().ct_eq(password.as_bytes()).into())
                {
                    return None;
                }
                (StatusCode::UNAUTHORIZED, "This server needs a password.\n")
            }
        };
        let mut response = Response::new(Body::from(text));
        *response.status_mut() = status;
        if status == StatusCode::UNAUTHORIZED {
            response.headers_mut().insert(
                WWW_AUTHENTICATE,
                HeaderValue::from_static(r#"Basic realm="jpak", charset="UTF-8""#),
            );
        }
        Some(response)
    }
}

fn is_local(host: &str) -> bool {
    let address = host.trim_start_matches('[').trim_end_matches(']').parse::<IpAddr>();
    host.eq_ignore_ascii_case("localhost")
        || address.is_ok_and(|it| it.to_canonical().is_loopback())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_password_is_what_an_editor_shows() {
        let mut headers = HeaderMap::new();
        headers.typed_insert(Authorization::basic("me", "clé 1"));
        let admits =
            |file: &str| Gate::with_password(file.as_bytes()).unwrap().refusal(&headers).is_none();
        assert!(["clé 1", "clé 1\n", "\u{feff}clé 1\r\n", "clé 1\rmore"].into_iter().all(admits));
        assert!(!admits("clé 2\n"));
        for file in [&b""[..], b"\xEF\xBB\xBF\r\n", b"\xFF\xFEa\0", b"a\0b\0", b"cl\xE9"] {
            assert!(Gate::with_password(file).is_err(), "{file:x?}");
        }
    }
}
