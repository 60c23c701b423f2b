/* The board has only RAM; its first 4 MiB stand in for flash. */
__flash = 0x80000000;
__flash_size = 4M;
__ram = 0x80400000;
__ram_size = 4M;
__stack_size = 256K;

INCLUDE picolibc.ld
