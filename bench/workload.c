/*
 * A CPU-bound program for the emulated core and for qemu-armeb: sorting through a comparison function, a table-driven
 * CRC, a sieve, a matrix product, a hash table, and a bytecode interpreter. It prints one checksum of them all.
 */
enum { ROUNDS = 400, KEYS = 8192, SIEVE = 65536, ORDER = 40, BUCKETS = 1024 };

static unsigned keys[KEYS], crc_table[256], left[ORDER][ORDER], right[ORDER][ORDER], seed = 1;
static unsigned char composite[SIEVE];
static struct node { struct node *next; unsigned key; } nodes[KEYS], *buckets[BUCKETS];

static unsigned next_random(void)
{
	return seed = seed * 1664525 + 1013904223;
}

static int compare(unsigned one, unsigned other)
{
	return one < other ? -1 : one > other;
}

__attribute__((noipa)) static void sort(unsigned *low, unsigned *high, int (*order)(unsigned, unsigned))
{
	unsigned *up = low, *down = high, pivot = low[(high - low) >> 1];

	while (up <= down) {
		while (order(*up, pivot) < 0)
			up++;
		while (order(*down, pivot) > 0)
			down--;
		if (up <= down) {
			unsigned held = *up;

			*up++ = *down;
			*down-- = held;
		}
	}
	if (low < down)
		sort(low, down, order);
	if (up < high)
		sort(up, high, order);
}

static unsigned crc(const unsigned char *bytes, unsigned length)
{
	unsigned sum = ~0u;

	while (length--)
		sum = sum >> 8 ^ crc_table[(sum ^ *bytes++) & 255];
	return sum;
}

static unsigned count_primes(void)
{
	unsigned count = 0;

	for (unsigned n = 2; n < SIEVE; n++) {
		if (composite[n])
			continue;
		count++;
		for (unsigned multiple = 2 * n; multiple < SIEVE; multiple += n)
			composite[multiple] = 1;
	}
	return count;
}

static unsigned multiply(void)
{
	unsigned sum = 0;

	for (int row = 0; row < ORDER; row++)
		for (int column = 0; column < ORDER; column++) {
			unsigned long long cell = 0;

			for (int at = 0; at < ORDER; at++)
				cell += (unsigned long long)left[row][at] * right[at][column];
			sum ^= left[row][column] = next_random() + (cell >> 32);
			right[column][row] = sum;
		}
	return sum;
}

static unsigned count_repeats(void)
{
	unsigned repeats = 0;

	for (int bucket = 0; bucket < BUCKETS; bucket++)
		buckets[bucket] = 0;
	for (int at = 0; at < KEYS; at++) {
		unsigned key = next_random() >> 18;
		struct node **bucket = &buckets[key % BUCKETS];

		for (struct node *node = *bucket; node; node = node->next)
			repeats += node->key == key;
		nodes[at] = (struct node){ *bucket, key };
		*bucket = &nodes[at];
	}
	return repeats;
}

static unsigned interpret(const unsigned char *code, unsigned length)
{
	unsigned top = 1, below = 2;

	while (length--)
		switch (*code++ & 7) {
		case 0: top += below; break;
		case 1: top ^= below << 3; break;
		case 2: below = top - below; break;
		case 3: top = top >> 5 | top << 27; break;
		case 4: top *= 33; break;
		case 5: below += length; break;
		case 6: top = ~top; break;
		default: below ^= top;
		}
	return top + below;
}

/* Under QEMU the program runs in user mode, and Linux prints for it. On the bare chip it has UART 0. */
static void print_and_end(unsigned sum)
{
	volatile unsigned *uart = (unsigned *)0xc8000000;
	char line[9] = { [8] = '\n' };
	unsigned status;

	for (int digit = 0; digit < 8; digit++)
		line[digit] = "0123456789abcdef"[sum >> (28 - 4 * digit) & 15];
	asm volatile("mrs %0, cpsr" : "=r"(status));
	if ((status & 15) == 0)
		asm volatile("mov r1, %0; mov r0, #1; mov r2, #9; mov r7, #4; svc 0; mov r0, #0; mov r7, #1; svc 0"
			     : : "r"(line) : "r0", "r1", "r2", "r7", "memory");
	uart[3] = 0x83, uart[0] = 8, uart[3] = 3, uart[2] = 1, uart[1] = 0x40;
	for (int at = 0; at < 9; at++)
		uart[0] = line[at];
	for (;;)
		;
}

void _start(void)
{
	unsigned sum = 0;

	for (unsigned byte = 0; byte < 256 * 8; byte++) {
		unsigned entry = byte & 7 ? crc_table[byte >> 3] : byte >> 3;

		crc_table[byte >> 3] = entry >> 1 ^ (entry & 1 ? 0xedb88320 : 0);
	}
	for (int round = 0; round < ROUNDS; round++) {
		for (int at = 0; at < KEYS; at++)
			keys[at] = next_random();
		sum += interpret((void *)keys, sizeof(keys));
		sort(keys, keys + KEYS - 1, compare);
		sum = sum * 31 + crc((void *)keys, sizeof(keys)) + count_primes() + multiply() + count_repeats();
	}
	print_and_end(sum);
}
