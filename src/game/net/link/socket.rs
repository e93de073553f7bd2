//! A host's UDP socket, which answers each guest from the address that the guest wrote to.
//!
//! A plain socket on `0.0.0.0` answers from whichever address the system prefers. A guest who joined at
//! another of the machine's addresses would drop those answers, and so would a router on the way.

use std::{
    io::{self, IoSliceMut},
    net::{IpAddr, Ipv4Addr, SocketAddr, UdpSocket},
};

use quinn_udp::{RecvMeta, Transmit, UdpSocketState};

/// The system may deliver several datagrams from one sender in one piece of up to this size.
pub(super) const RECEIVE_BUFFER_BYTES: usize = 1 << 16;

/// The two ends of a guest's datagrams.
#[derive(Clone, Copy)]
pub(super) struct DatagramEndpoints {
    pub remote: SocketAddr,
    /// `None` if the system does not say which of our addresses they came to.
    pub local: Option<IpAddr>,
}

pub(super) struct HostSocket {
    socket: UdpSocket,
    state: UdpSocketState,
}

impl HostSocket {
    /// The socket never blocks.
    pub fn bind(address: SocketAddr) -> io::Result<Self> {
        let socket = UdpSocket::bind(address)?;
        let state = UdpSocketState::new((&socket).into())?;
        Ok(Self { socket, state })
    }

    pub fn address(&self) -> io::Result<SocketAddr> {
        self.socket.local_addr()
    }

    /// The next datagrams from one sender.
    pub fn receive<'a>(
        &self,
        buffer: &'a mut [u8],
    ) -> io::Result<(DatagramEndpoints, std::slice::ChunksMut<'a, u8>)> {
        let mut received = [RecvMeta::default()];
        self.state.recv((&self.socket).into(), &mut [IoSliceMut::new(buffer)], &mut received)?;
        let [RecvMeta { addr, len, stride, dst_ip, .. }] = received;
        Ok((DatagramEndpoints { remote: addr, local: dst_ip }, buffer[..len].chunks_mut(stride.max(1))))
    }

    /// A datagram that cannot be sent counts as one more that is lost.
    pub fn send(&self, datagram: &[u8], route: DatagramEndpoints) {
        let transmit = Transmit {
            destination: route.remote,
            src_ip: route.local,
            contents: datagram,
            ecn: None,
            segment_size: None,
        };
        _ = self.state.try_send((&self.socket).into(), &transmit);
    }
}

/// The addresses at which other machines can join a game that listens on `bound`.
pub(crate) fn join_addresses(bound: SocketAddr) -> Vec<SocketAddr> {
    if !bound.ip().is_unspecified() {
        return vec![bound];
    }
    let interfaces = if_addrs::get_if_addrs().unwrap_or_default().into_iter();
    let usable = interfaces
        .filter(|it| !it.is_loopback() && !it.is_link_local() && it.ip().is_ipv4() == bound.is_ipv4());
    let mut ips: Vec<IpAddr> = usable.map(|interface| interface.ip()).collect();
    if ips.is_empty() {
        ips.push(if bound.is_ipv4() {
            Ipv4Addr::LOCALHOST.into()
        } else {
            std::net::Ipv6Addr::LOCALHOST.into()
        });
    }
    ips.into_iter().map(|ip| SocketAddr::new(ip, bound.port())).collect()
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    /// Linux has all of 127.0.0.0/8 on its loopback interface, and prefers 127.0.0.1.
    #[test]
    #[cfg(target_os = "linux")]
    fn an_answer_comes_from_the_address_that_was_written_to() {
        let host = HostSocket::bind(([0, 0, 0, 0], 0).into()).unwrap();
        let guest = UdpSocket::bind("127.0.0.1:0").unwrap();
        guest.connect(("127.0.0.2", host.address().unwrap().port())).unwrap();
        guest.set_read_timeout(Some(Duration::from_secs(5))).unwrap();
        guest.send(b"hello").unwrap();

        let mut buffer = [0; RECEIVE_BUFFER_BYTES];
        host.socket.set_nonblocking(false).unwrap();
        let (route, _) = host.receive(&mut buffer).unwrap();
        host.send(b"welcome", route);
        assert_eq!(guest.recv(&mut buffer).unwrap(), b"welcome".len());
    }

    #[test]
    fn the_addresses_to_give_out_are_real_ones() {
        let one: SocketAddr = ([192, 168, 1, 20], 9).into();
        assert_eq!(join_addresses(one), [one]);
        let all = join_addresses(([0, 0, 0, 0], 9).into());
        assert!(
            !all.is_empty()
                && all.iter().all(|it| it.is_ipv4() && it.port() == 9 && !it.ip().is_unspecified())
        );
    }
}
