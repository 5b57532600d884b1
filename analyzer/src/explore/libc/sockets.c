// Sockets, on a machine with no network.
//
// A stream socket can connect to one on which the same program listens. If the program never calls
// `connect`, two clients wait at each socket that listens: each has sent one request and is done.

enum { AF_UNSPEC, AF_UNIX, AF_INET, AF_INET6 = 10, SOCK_STREAM = 1, SOCK_DGRAM = 2, CLIENTS = 2 };

// Any address. A path of `AF_UNIX` starts where the others have their port.
struct address {
    unsigned short family, port;
    unsigned host;
    char rest[104];
};

struct socket {
    int type, is_bound, is_listening;
    struct address own, peer;
    // The connections that wait to be accepted, and the next of those or of the bound sockets.
    struct file *waiting, *next;
};

static struct file *bound_sockets;

static unsigned short swapped(unsigned short port) { return port << 8 | port >> 8; }
static int is_datagram_socket(struct file *file) { return file->socket->type == SOCK_DGRAM; }
static int is_local_socket(struct file *file) { return file->socket->own.family == AF_UNIX; }

static struct file *new_socket(int family, int type) {
    struct file *file = new_file(SOCKET, O_RDWR | (type & O_NONBLOCK));
    file->socket = sim_new(sizeof *file->socket);
    file->socket->type = type & 0xf;
    file->socket->own.family = file->socket->peer.family = family;
    if (is_datagram_socket(file)) file->in = new_channel();
    return file;
}

static void join_sockets(struct file *a, struct file *b) {
    a->in = b->out = new_channel();
    a->out = b->in = new_channel();
    a->socket->peer = b->socket->own;
    b->socket->peer = a->socket->own;
}

static void close_socket(struct file *file) {
    for (struct file **link = &bound_sockets; *link; link = &(*link)->socket->next)
        if (*link == file) return (void)(*link = file->socket->next);
}

int socket(int family, int type, int protocol) {
    if (family != AF_UNIX && family != AF_INET) return fail(EAFNOSUPPORT);
    if ((type & 0xf) != SOCK_STREAM && ((type & 0xf) != SOCK_DGRAM || family == AF_UNIX))
        sim_unmodelled("a socket of a type that is not simulated");
    enter();
    return finish(assign(new_socket(family, type), 0, type));
}

int socketpair(int family, int type, int protocol, int fds[2]) {
    if (family != AF_UNIX || (type & 0xf) != SOCK_STREAM)
        sim_unmodelled("a pair of sockets that are not local streams");
    enter();
    struct file *a = new_socket(family, type), *b = new_socket(family, type);
    join_sockets(a, b);
    return finish_pair(a, b, type, fds);
}

// Begins a call on a socket.
static int begin_with_socket(int fd, struct file **file) {
    enter();
    *file = file_at(fd);
    return !*file ? -EBADF : (*file)->socket ? 0 : -ENOTSOCK;
}

static struct address address_from(const void *given, socklen_t size) {
    struct address address = {0};
    memcpy(&address, given, least(size, sizeof address - 1));
    return address;
}

static void store_address(struct address address, void *target, socklen_t *room) {
    if (!target) return;
    size_t path = address.family == AF_UNIX ? strlen((char *)&address + 2) : 0;
    socklen_t size = address.family == AF_INET ? 16 : 2 + path + (path > 0);
    memcpy(target, &address, least(size, *room));
    *room = size;
}

static struct file *bound_to(const struct address *address, int type) {
    for (struct file *file = bound_sockets; file; file = file->socket->next) {
        const struct address *own = &file->socket->own;
        if (own->family != address->family || file->socket->type != type) continue;
        if (own->family == AF_INET ? own->port == address->port
                                   : !strcmp((char *)own + 2, (char *)address + 2))
            return file;
    }
    return 0;
}

static unsigned short free_port(void) {
    static int last = 40000;
    return swapped(++last);
}

int bind(int fd, const void *given, socklen_t size) {
    struct address address = address_from(given, size);
    struct file *file;
    int error = begin_with_socket(fd, &file);
    if (error) return finish(error);
    if (file->socket->is_bound) return finish(-EINVAL);
    if (address.family != file->socket->own.family
        || (address.family == AF_UNIX && !(char)address.port))
        sim_unmodelled("a socket address of a kind that is not simulated");
    if (address.family == AF_INET && !address.port) address.port = free_port();
    if (bound_to(&address, file->socket->type)) return finish(-EADDRINUSE);
    file->socket->own = address;
    file->socket->is_bound = 1;
    file->socket->next = bound_sockets;
    bound_sockets = file;
    return finish(0);
}

enum { LOOPBACK = 0x0100007f };

static void queue_connection(struct file *listener, struct file *client) {
    struct file *server = new_socket(listener->socket->own.family, SOCK_STREAM);
    server->socket->own = listener->socket->own;
    if (client->socket->own.family == AF_INET && !client->socket->is_bound)
        client->socket->own = (struct address){AF_INET, free_port(), LOOPBACK};
    join_sockets(server, client);
    struct file **last = &listener->socket->waiting;
    while (*last) last = &(*last)->socket->next;
    *last = server;
    listener->news++;
    wake_all();
}

int listen(int fd, int backlog) {
    static const char request[] = "GET / HTTP/1.0\r\n\r\n";
    struct file *file;
    int error = begin_with_socket(fd, &file);
    if (error || file->socket->is_listening) return finish(error);
    if (!file->socket->is_bound || file->in)
        sim_unmodelled("`listen` on a socket that is not ready for it");
    file->socket->is_listening = 1;
    if (sim_refers_to("connect")) return finish(0);
    sim_tell("finds two clients waiting, each with the request `GET / HTTP/1.0`");
    for (int i = 0; i < CLIENTS; i++) {
        struct file *client = new_socket(file->socket->own.family, SOCK_STREAM);
        queue_connection(file, client);
        append(&client->out->queue.bytes, request, sizeof request - 1);
        client->out->has_writer = 0;
    }
    return finish(0);
}

int connect(int fd, const void *given, socklen_t size) {
    heed_cancellation();
    struct address address = address_from(given, size);
    struct file *file;
    int error = begin_with_socket(fd, &file);
    if (error) return finish(error);
    file->socket->peer = address;
    if (is_datagram_socket(file)) return finish(0);
    if (file->in) return finish(-EISCONN);
    if (file->flags & O_NONBLOCK) sim_unmodelled("a `connect` that does not block");
    struct file *listener = bound_to(&address, SOCK_STREAM);
    int is_local = address.family == AF_UNIX || !address.host || (address.host & 0xff) == 127;
    if (!listener || !listener->socket->is_listening || !is_local)
        return finish(address.family == AF_UNIX && !listener ? -ENOENT : -ECONNREFUSED);
    queue_connection(listener, file);
    return finish(0);
}

int accept4(int fd, void *peer, socklen_t *room, int flags) {
    heed_cancellation();
    struct file *listener;
    int error = begin_with_socket(fd, &listener);
    while (!error && !listener->socket->waiting)
        error = listener->socket->is_listening ? await(listener, 0) : -EINVAL;
    if (error) return finish(error);
    struct file *file = listener->socket->waiting;
    listener->socket->waiting = file->socket->next;
    file->flags |= flags & O_NONBLOCK;
    int accepted = finish(assign(file, 0, flags));
    if (accepted >= 0) store_address(file->socket->peer, peer, room);
    return accepted;
}

int accept(int fd, void *peer, socklen_t *room) { return accept4(fd, peer, room, 0); }

int shutdown(int fd, int how) {
    enum { SHUT_RD, SHUT_WR };
    struct file *file;
    int error = begin_with_socket(fd, &file);
    if (error) return finish(error);
    if (!file->out && !file->socket->is_listening) return finish(-ENOTCONN);
    if (how != SHUT_WR) file->socket->is_listening = 0;
    if (file->out && how != SHUT_WR) file->in->has_writer = 0, file->in->news++;
    if (file->out && how != SHUT_RD) file->out->has_writer = 0, file->out->news++;
    wake_all();
    return finish(0);
}

static int tell_address(int fd, int of_peer, void *target, socklen_t *room) {
    struct file *file;
    int error = begin_with_socket(fd, &file);
    if (finish(error ? error : of_peer && !file->out ? -ENOTCONN : 0)) return -1;
    store_address(of_peer ? file->socket->peer : file->socket->own, target, room);
    return 0;
}

int getsockname(int fd, void *target, socklen_t *room) { return tell_address(fd, 0, target, room); }
int getpeername(int fd, void *target, socklen_t *room) { return tell_address(fd, 1, target, room); }

enum { SOL_SOCKET = 1, SO_TYPE = 3, SO_ERROR = 4, SO_RCVLOWAT = 18 };

// No option but `SO_RCVLOWAT` rules out what is simulated: a timeout, say, just never runs out.
int setsockopt(int fd, int level, int option, const void *value, socklen_t size) {
    if (level == SOL_SOCKET && option == SO_RCVLOWAT) sim_unmodelled("`SO_RCVLOWAT`");
    sim_delete(copy_of(value, size));
    struct file *file;
    return finish(begin_with_socket(fd, &file));
}

int getsockopt(int fd, int level, int option, int *value, socklen_t *room) {
    struct file *file;
    if (finish(begin_with_socket(fd, &file))) return -1;
    if (level != SOL_SOCKET || (option != SO_TYPE && option != SO_ERROR) || *room < sizeof *value)
        sim_unmodelled("a socket option that is not simulated");
    *value = option == SO_TYPE ? file->socket->type : 0;
    *room = sizeof *value;
    return 0;
}

static int check_transfer(int fd, int flags) {
    if (flags & ~(MSG_PEEK | MSG_DONTWAIT | MSG_WAITALL | MSG_NOSIGNAL | MSG_MORE))
        sim_unmodelled("a flag of `send` or `recv` that is not simulated");
    struct file *file;
    return finish(begin_with_socket(fd, &file));
}

ssize_t recv(int fd, void *data, size_t size, int flags) {
    return check_transfer(fd, flags)
               ? -1
               : read_into(fd, &(struct iovec){data, size}, 1, AT_POSITION, flags);
}

ssize_t send(int fd, const void *data, size_t size, int flags) {
    if (check_transfer(fd, flags)) return -1;
    return write_from(fd, &(struct iovec){(char *)data, size}, 1, AT_POSITION, flags);
}

ssize_t recvfrom(int fd, void *data, size_t size, int flags, void *sender, socklen_t *room) {
    ssize_t received = recv(fd, data, size, flags);
    if (received >= 0 && sender) *room = 0;
    return received;
}

ssize_t sendto(int fd, const void *data, size_t size, int flags, const void *receiver,
               socklen_t length) {
    if (receiver) address_from(receiver, length);
    return send(fd, data, size, flags);
}

// Four decimal numbers with dots. Returns 0 for any other text.
static int parse_host(const char *text, unsigned *host) {
    unsigned parsed = 0;
    for (int i = 0; i < 4; i++) {
        size_t digits = strspn(text, "0123456789");
        if (!digits || digits > 3 || (digits > 1 && *text == '0')
            || text[digits] != (i < 3 ? '.' : 0))
            return 0;
        unsigned long part = strtoul(text, 0, 10);
        if (part > 255) return 0;
        parsed |= part << 8 * i;
        text += digits + 1;
    }
    *host = parsed;
    return 1;
}

int inet_pton(int family, const char *text, unsigned *host) {
    if (family == AF_INET6) sim_unmodelled("an address of IPv6");
    return family == AF_INET ? parse_host(text, host) : fail(EAFNOSUPPORT);
}

int inet_aton(const char *text, unsigned *host) {
    if (parse_host(text, host)) return 1;
    if (isdigit(*text)) sim_unmodelled("an address that is not four decimal numbers");
    return 0;
}

unsigned inet_addr(const char *text) {
    unsigned host;
    return inet_aton(text, &host) ? host : ~0u;
}

const char *inet_ntop(int family, const unsigned char host[4], char *target, socklen_t room) {
    if (family == AF_INET6) sim_unmodelled("an address of IPv6");
    if (family != AF_INET) return fail_null(EAFNOSUPPORT);
    char text[16];
    int length = snprintf(text, sizeof text, "%d.%d.%d.%d", host[0], host[1], host[2], host[3]);
    return length < room ? strcpy(target, text) : fail_null(ENOSPC);
}

struct in_addr {
    unsigned char host[4];
};

_Thread_local char __inet_ntoa_result[18];

char *inet_ntoa(struct in_addr address) {
    return (char *)inet_ntop(AF_INET, address.host, __inet_ntoa_result, sizeof __inet_ntoa_result);
}

struct addrinfo {
    int flags, family, type, protocol;
    socklen_t size;
    void *address;
    char *name;
    struct addrinfo *next;
};

enum { AI_PASSIVE = 1, AI_CANONNAME = 2, EAI_AGAIN = -3, EAI_MEMORY = -10 };

// No name server answers, so only numbers and `localhost` are found.
int getaddrinfo(const char *name, const char *service, const struct addrinfo *hints,
                struct addrinfo **result) {
    struct address address = {AF_INET, 0,
                              !name && hints && hints->flags & AI_PASSIVE ? 0 : LOOPBACK};
    if (name && strcmp(name, "localhost") && !inet_aton(name, &address.host)) return EAI_AGAIN;
    char *end = "";
    unsigned long port = service ? strtoul(service, &end, 10) : 0;
    if (!hints || hints->flags & AI_CANONNAME
        || (hints->family != AF_UNSPEC && hints->family != AF_INET)
        || (hints->type != SOCK_STREAM && hints->type != SOCK_DGRAM) || *end || port > 65535
        || (!name && !service))
        sim_unmodelled("a question to `getaddrinfo` that is not simulated");
    address.port = swapped(port);
    struct addrinfo *found = malloc(sizeof *found + 16);
    if (!found) return EAI_MEMORY;
    *found = (struct addrinfo){hints->flags, AF_INET, hints->type,
                               hints->type == SOCK_STREAM ? 6 : 17, 16};
    found->address = memcpy(found + 1, &address, 16);
    *result = found;
    return 0;
}

void freeaddrinfo(struct addrinfo *list) { free(list); }

const char *gai_strerror(int error) {
    if (error != EAI_AGAIN && error != EAI_MEMORY)
        sim_unmodelled("an error that `getaddrinfo` did not give");
    return error == EAI_AGAIN ? "Temporary failure in name resolution"
                              : "Memory allocation failure";
}
