/*
 * The only program of the test system. It runs each of its arguments as a command, and then each line of the console.
 * It is built with the kernel's nolibc, since Debian has no big-endian C library.
 */
#include <linux/if.h>
#include <linux/if_alg.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <linux/hdlc.h>
#include <linux/in.h>
#include <linux/perf_event.h>
#include <linux/sockios.h>
#include <mtd/mtd-abi.h>

enum { AF_INET = 2, AF_PACKET = 17, AF_ALG = 38, SOCK_DGRAM = 2, SOCK_RAW = 3, SOCK_SEQPACKET = 5, SOL_ALG = 279 };
enum { MSG_DONTWAIT = 0x40, MOST_WORDS = 8, READ_ALL_OF_LOG = 3, FLASH_BLOCK = 128 * 1024 };

static char buffer[1 << 17];

/* Gives a system call's result as the C library would. */
static int result(long value)
{
	if (value >= 0)
		return value;
	errno = -value;
	return -1;
}

static int open_socket(int family, int type, int protocol)
{
	return result(my_syscall3(__NR_socket, family, type, protocol));
}

static int control(int request, const char *name, struct ifreq *interface)
{
	static int descriptor;

	if (!descriptor)
		descriptor = open_socket(AF_INET, SOCK_DGRAM, 0);
	strlcpy(interface->ifr_name, name, IFNAMSIZ);
	return ioctl(descriptor, request, interface);
}

static int index_of(const char *name)
{
	struct ifreq interface;

	return control(SIOCGIFINDEX, name, &interface) < 0 ? -1 : interface.ifr_ifindex;
}

static unsigned parse_address(const char *text)
{
	unsigned address = atoi(text);

	while ((text = strchr(text, '.')))
		address = address << 8 | atoi(++text);
	return address;
}

/* up INTERFACE [ADDRESS] */
static int up(char **words)
{
	struct ifreq interface = { .ifr_flags = IFF_UP | IFF_BROADCAST | IFF_MULTICAST };
	struct sockaddr_in *address = (void *)&interface.ifr_addr;

	if (control(SIOCSIFFLAGS, words[1], &interface) < 0)
		return -1;
	if (!words[2])
		return 0;
	*address = (struct sockaddr_in){ .sin_family = AF_INET, .sin_addr = { parse_address(words[2]) } };
	return control(SIOCSIFADDR, words[1], &interface);
}

/* down INTERFACE */
static int down(char **words)
{
	return control(SIOCSIFFLAGS, words[1], &(struct ifreq){ .ifr_flags = 0 });
}

/* mac INTERFACE N gives it the address 02:00:00:00:00:N. */
static int mac(char **words)
{
	struct ifreq interface = { .ifr_hwaddr = { 1, { 2, 0, 0, 0, 0, atoi(words[2]) } } };

	return control(SIOCSIFHWADDR, words[1], &interface);
}

/* bridge NAME INTERFACE... */
static int bridge(char **words)
{
	if (ioctl(open_socket(AF_INET, SOCK_DGRAM, 0), SIOCBRADDBR, words[1]) < 0)
		return -1;
	for (char **port = words + 2; *port; port++)
		if (control(SIOCBRADDIF, words[1], &(struct ifreq){ .ifr_ifindex = index_of(*port) }) < 0)
			return -1;
	return 0;
}

/* hdlc INTERFACE makes it carry raw HDLC, with the 16-bit FCS. */
static int hdlc(char **words)
{
	raw_hdlc_proto raw = { ENCODING_NRZ, PARITY_CRC16_PR1_CCITT };
	struct ifreq interface = { .ifr_settings = { IF_PROTO_HDLC, sizeof(raw), { .raw_hdlc = &raw } } };

	return control(SIOCWANDEV, words[1], &interface);
}

static void print_hex(const char *bytes, int length)
{
	for (int at = 0; at < length; at++)
		for (int shift = 4; shift >= 0; shift -= 4)
			putchar("0123456789abcdef"[bytes[at] >> shift & 15]);
	putchar('\n');
}

/* mirror INTERFACE COUNT sends that many frames back as they come, each with its bytes inverted. */
static int mirror(char **words)
{
	struct sockaddr_ll link = { .sll_family = AF_PACKET, .sll_protocol = ETH_P_ALL, .sll_ifindex = index_of(words[1]) };
	int descriptor = open_socket(AF_PACKET, SOCK_RAW, 0);

	if (result(my_syscall3(__NR_bind, descriptor, &link, sizeof(link))) < 0)
		return -1;
	puts("mirror: listening");
	for (int left = atoi(words[2]); left > 0; left--) {
		int length = read(descriptor, buffer, sizeof(buffer));

		for (int at = 0; at < length; at++)
			buffer[at] ^= 0xff;
		if (length < 0 || write(descriptor, buffer, length) < 0)
			return -1;
	}
	return close(descriptor);
}

static int parse_hex(const char *text, void *bytes)
{
	int digits = 0;

	for (char *byte = bytes; text[digits]; digits++)
		byte[digits / 2] = byte[digits / 2] << 4 | ((text[digits] & 15) + (text[digits] > '9' ? 9 : 0));
	return digits / 2;
}

/* seal DRIVER KEY IV ASSOCIATED PLAIN, all in hex, prints what an AEAD makes of them. */
static int seal(char **words)
{
	static char key[128], input[256] __attribute__((aligned(256))), output[256] __attribute__((aligned(256)));
	struct sockaddr_alg name = { .salg_family = AF_ALG, .salg_type = "aead" };
	struct { unsigned size, level, type, value; } options[4] = {
		{ 16, SOL_ALG, ALG_SET_OP, ALG_OP_ENCRYPT },
		{ 16, SOL_ALG, ALG_SET_AEAD_ASSOCLEN, parse_hex(words[4], input) },
		{ 32, SOL_ALG, ALG_SET_IV, strlen(words[3]) / 2 },
	};
	struct { void *base; int size; } data = { input, options[1].value };
	struct { void *name; int name_size; void *data; int count; void *options; int options_size, flags; } message = {
		NULL, 0, &data, 1, options, sizeof(options)
	};
	int length, request, algorithm = open_socket(AF_ALG, SOCK_SEQPACKET, 0);

	parse_hex(words[3], &options[3]);
	data.size += parse_hex(words[5], input + data.size);
	strlcpy((char *)name.salg_name, words[1], sizeof(name.salg_name));
	length = parse_hex(words[2], key);
	if (result(my_syscall3(__NR_bind, algorithm, &name, sizeof(name))) < 0 ||
	    result(my_syscall5(__NR_setsockopt, algorithm, SOL_ALG, ALG_SET_KEY, key, length)) < 0 ||
	    (request = result(my_syscall3(__NR_accept, algorithm, NULL, NULL))) < 0 ||
	    result(my_syscall3(__NR_sendmsg, request, &message, 0)) < 0 ||
	    (length = result(my_syscall4(__NR_recv, request, output, sizeof(output), MSG_DONTWAIT))) < 0)
		return -1;
	print_hex(output, length);
	return close(request) | close(algorithm);
}

/* cat FILE */
static int cat(char **words)
{
	int length, file = open(words[1], O_RDONLY, 0);

	if (file < 0)
		return -1;
	while ((length = read(file, buffer, sizeof(buffer))) > 0)
		write(1, buffer, length);
	return length < 0 ? -1 : close(file);
}

/* hex FILE LENGTH */
static int hex(char **words)
{
	int file = open(words[1], O_RDONLY, 0);
	int length = file < 0 ? -1 : read(file, buffer, atoi(words[2]) & 0xffff);

	if (length < 0)
		return -1;
	print_hex(buffer, length);
	return close(file);
}

/* put FILE TEXT */
static int put(char **words)
{
	int file = open(words[1], O_WRONLY, 0);

	return file < 0 || write(file, words[2], strlen(words[2])) < 0 ? -1 : close(file);
}

/* erase DEVICE erases the first block of a flash. */
static int erase(char **words)
{
	struct erase_info_user block = { 0, FLASH_BLOCK };
	int file = open(words[1], O_RDWR, 0);

	return file < 0 || ioctl(file, MEMERASE, &block) < 0 ? -1 : close(file);
}

/* insmod FILE */
static int insmod(char **words)
{
	int file = open(words[1], O_RDONLY, 0);

	return file < 0 ? -1 : result(my_syscall3(__NR_finit_module, file, "", 0));
}

/* dmesg prints the kernel's log, with each line's level. */
static int dmesg(char **words)
{
	int length = result(my_syscall3(__NR_syslog, READ_ALL_OF_LOG, buffer, sizeof(buffer)));

	return length < 0 ? -1 : write(1, buffer, length);
}

/* count EVENT ROUNDS has perf count a raw event over a loop of two instructions. */
static int count(char **words)
{
	struct perf_event_attr event = { .type = PERF_TYPE_RAW, .size = sizeof(event), .config = atoi(words[1]) };
	int rounds = atoi(words[2]), counter = result(my_syscall5(__NR_perf_event_open, &event, 0, -1, -1, 0));
	unsigned long long total;

	asm volatile("1: subs %0, #1; bne 1b" : "+r"(rounds) : : "cc");
	if (counter < 0 || read(counter, &total, sizeof(total)) < 0)
		return -1;
	printf("counted %u\n", (unsigned)total);
	return close(counter);
}

/* crash has a child touch what it may not, and prints the signal that ended it. */
static int crash(char **words)
{
	int status, child = fork();

	if (child == 0)
		exit(*(volatile int *)0xc0008000);
	if (child < 0 || waitpid(child, &status, 0) < 0)
		return -1;
	printf("signal %d\n", status & 0x7f);
	return 0;
}

/* sleep MILLISECONDS */
static int wait_a_while(char **words)
{
	return poll(NULL, 0, atoi(words[1]));
}

/* halt, or reboot. Either first lets the console drain. */
static int end(char **words)
{
	ioctl(1, TCSBRK, (void *)1);
	return reboot(words[0][0] == 'h' ? LINUX_REBOOT_CMD_HALT : LINUX_REBOOT_CMD_RESTART);
}

static const struct {
	const char *name;
	int arguments;
	int (*run)(char **words);
} commands[] = {
	{ "up", 1, up },	 { "down", 1, down },	  { "mac", 2, mac },	   { "bridge", 1, bridge },
	{ "hdlc", 1, hdlc },	 { "mirror", 2, mirror }, { "cat", 1, cat },	   { "hex", 2, hex },
	{ "put", 2, put },	 { "erase", 1, erase },	  { "insmod", 1, insmod }, { "dmesg", 0, dmesg },
	{ "count", 2, count },	 { "crash", 0, crash },	  { "halt", 0, end },	   { "reboot", 0, end },
	{ "seal", 5, seal },	 { "sleep", 1, wait_a_while },
};

static void run(char *line)
{
	char *words[MOST_WORDS + 1] = { 0 };
	int length = 0;

	for (char *at = line; *at; at++) {
		if (*at == ' ' || *at == '\n')
			*at = 0;
		else if ((at == line || !at[-1]) && length < MOST_WORDS)
			words[length++] = at;
	}
	if (length == 0)
		return;
	for (unsigned index = 0; index < sizeof(commands) / sizeof(*commands); index++) {
		if (strcmp(commands[index].name, words[0]) || length <= commands[index].arguments)
			continue;
		if (commands[index].run(words) < 0)
			printf("%s: failed with error %d\n", words[0], errno);
		else
			printf("%s: done\n", words[0]);
		return;
	}
	printf("%s: failed, as there is no such command or it needs more arguments\n", words[0]);
}

int main(int count, char **arguments)
{
	static char line[1024];
	int length;

	mount("proc", "/proc", "proc", 0, NULL);
	mount("sysfs", "/sys", "sysfs", 0, NULL);
	mount("devtmpfs", "/dev", "devtmpfs", 0, NULL);
	puts("init: running");
	for (int index = 1; index < count; index++)
		run(arguments[index]);
	while ((length = read(0, line, sizeof(line) - 1)) >= 0) {
		line[length] = 0;
		run(line);
	}
	return 1;
}
