//! zlib, without its streams, which call the program's allocator; and curses, which has no lock.

use super::{IN, INT_OUT, N, Row, WORD_OUT, does, reads_by, writes_by};
use crate::library::Arg::{PrintFormat, Receive, Send};
use crate::library::{Extent, Returns};

pub const ROWS: &[Row] = &[
    ("adler32 crc32 adler32_z crc32_z", does(&[N, reads_by(2)])),
    (
        "adler32_combine crc32_combine compressBound gzclose gzeof gzflush gzgetc gzputc \
         gzrewind gzseek gztell",
        does(&[]),
    ),
    (
        "zlibVersion zError get_crc_table",
        does(&[]).returns(Returns::Library),
    ),
    (
        "compress compress2 uncompress",
        does(&[Receive(Extent::Open), WORD_OUT, Send(Extent::Arg(3))]),
    ),
    ("gzopen gzopen64", does(&[IN, IN]).returns(Returns::Library)),
    ("gzdopen", does(&[N, IN]).returns(Returns::Library)),
    ("gzread", does(&[N, Receive(Extent::Arg(2))])),
    ("gzwrite", does(&[N, Send(Extent::Arg(2))])),
    (
        "gzgets",
        does(&[N, writes_by(2)]).returns(Returns::Within(1)),
    ),
    ("gzputs", does(&[N, IN])),
    ("gzprintf", does(&[N, PrintFormat])),
    (
        "initscr newwin keyname",
        does(&[]).hidden("curses").returns(Returns::Library),
    ),
    (
        "newterm",
        does(&[IN]).hidden("curses").returns(Returns::Library),
    ),
    (
        "endwin delwin beep box can_change_color cbreak nocbreak curs_set doupdate echo noecho \
         has_colors init_color init_pair keypad nl nonl nodelay raw noraw refresh set_escdelay \
         start_color unget_wch ungetch use_default_colors waddch wattr_off wattr_on wattrset \
         wbkgd wclear wclrtobot wclrtoeol werase wgetch wmove wnoutrefresh wrefresh wtimeout",
        does(&[]).hidden("curses"),
    ),
    ("waddnstr waddnwstr", does(&[N, IN]).hidden("curses")),
    ("wget_wch", does(&[N, INT_OUT]).hidden("curses")),
    ("printw", does(&[PrintFormat]).hidden("curses")),
    ("wprintw", does(&[N, PrintFormat]).hidden("curses")),
    ("mvprintw", does(&[N, N, PrintFormat]).hidden("curses")),
    ("mvwprintw", does(&[N, N, N, PrintFormat]).hidden("curses")),
];
