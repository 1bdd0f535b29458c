# Sourced: a real OpenSSH server on loopback, with three host keys, that signs RSA only with SHA-2.
# Sets $work (removed on exit), $port and $user. Keys in $work/authorized_keys may log in.
work=$(mktemp -d)
user=$(id -un)
free_port() { python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])'; }
port=$(free_port)
trap 'kill "$(cat "$work/pid")" ${SSH_AGENT_PID:-} $(jobs -p); rm -rf "$work"' EXIT
unset SSH_AUTH_SOCK SSH_AGENT_PID "${!FLEXTOE_@}"
for kind in ed25519 ecdsa rsa; do ssh-keygen -q -t $kind -N '' -f "$work/host_$kind"; done
cat >"$work/sshd_config" <<CONFIG
ListenAddress 127.0.0.1:$port
HostKey $work/host_ed25519
HostKey $work/host_ecdsa
HostKey $work/host_rsa
HostKeyAlgorithms ssh-ed25519,ecdsa-sha2-nistp256,rsa-sha2-512,rsa-sha2-256
AuthorizedKeysFile $work/authorized_keys
AuthenticationMethods publickey
StrictModes no
UsePAM yes
PidFile $work/pid
Subsystem sftp internal-sftp -R
CONFIG
((EUID != 0)) || mkdir -p /run/sshd
/usr/sbin/sshd -f "$work/sshd_config" -E "$work/sshd.log"
for _ in {1..100}; do [[ -s $work/pid ]] && break || sleep 0.1; done
