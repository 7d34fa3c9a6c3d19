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
