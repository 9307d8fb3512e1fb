//! A server on loopback that answers in the publishers' formats, with invented rows and the faults that it is told to have.

use std::{
    collections::BTreeMap,
    io::{BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    sync::{Arc, Mutex},
};

use rollbook::{Calendar, Date};

use crate::support::date;

#[derive(Clone)]
pub enum Reply {
    Body(String),
    /// Sent as it is, before the connection is closed.
    Raw(String),
    /// Nothing, until the client gives up.
    Silence,
}

pub fn status(line: &str) -> Reply {
    Reply::Raw(format!("HTTP/1.1 {line}\r\nConnection: close\r\nContent-Length: 0\r\n\r\n"))
}

#[derive(Default)]
pub struct Script {
    /// For each code, the replies that come before the good one.
    pub faults: BTreeMap<&'static str, Vec<Reply>>,
    pub last: &'static str,
    pub requests: Vec<String>,
}

pub struct Publishers {
    pub address: String,
    pub script: Arc<Mutex<Script>>,
}

impl Publishers {
    pub fn start() -> Publishers {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = format!("http://{}", listener.local_addr().unwrap());
        let script = Arc::new(Mutex::new(Script { last: "2019-06-28", ..Script::default() }));
        let shared = Arc::clone(&script);
        std::thread::spawn(move || listener.incoming().flatten().for_each(|stream| drop(answer(&stream, &shared))));
        Publishers { address, script }
    }

    pub fn fail(&self, code: &'static str, replies: &[Reply]) {
        self.script.lock().unwrap().faults.insert(code, replies.to_vec());
    }

    pub fn requests_for(&self, text: &str) -> usize {
        self.script.lock().unwrap().requests.iter().filter(|line| line.contains(text)).count()
    }
}

fn answer(mut stream: &TcpStream, script: &Mutex<Script>) -> std::io::Result<()> {
    let mut reader = BufReader::new(stream);
    let head: Vec<String> = reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let request = head.first().cloned().unwrap_or_default();
    script.lock().unwrap().requests.push(request.clone());
    // As a proxy, it takes the tunnel's requests itself.
    if request.starts_with("CONNECT") {
        stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        return answer(stream, script);
    }
    let path = request.split(' ').nth(1).unwrap_or_default();
    let of_cboe =
        path.split_once("/api/global/us_indices/daily_prices/").and_then(|it| it.1.strip_suffix("_History.csv"));
    let code = of_cboe.or(path.split_once("/graph/fredgraph.csv?id=").map(|it| it.1)).unwrap_or_default();
    let reply = {
        let script = &mut *script.lock().unwrap();
        let fault = script.faults.get_mut(code).filter(|left| !left.is_empty()).map(|left| left.remove(0));
        fault.or_else(|| file(code, script.last).map(Reply::Body)).unwrap_or(status("403 Forbidden"))
    };
    match reply {
        Reply::Body(body) => {
            write!(stream, "HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}", body.len())
        }
        Reply::Raw(text) => stream.write_all(text.as_bytes()),
        Reply::Silence => reader.read_to_end(&mut Vec::new()).map(drop),
    }
}

/// A series from the start of 2019.
pub fn file(code: &str, last: &str) -> Option<String> {
    let (first, last, calendar) = (date("2019-01-02"), date(last), Calendar::default());
    let wave = |day: Date| (f64::from(day.days_since(first)) / 9.0).sin();
    let us = |day: Date| format!("{:02}/{:02}/{}", day.month(), day.day(), day.year());
    let (level, swing) = match code {
        "SPX" | "SET" => (2700.0, 60.0),
        "PUT" => (1800.0, 20.0),
        "SKEW" => (125.0, 5.0),
        "VIX" | "VIX9D" | "VIX3M" | "VIX6M" | "VIX1Y" => (17.0, -3.0),
        "DTB3" | "DTB4WK" | "DGS1MO" => (2.3, 0.1),
        _ => return None,
    };
    let weekdays = (0..=last.days_since(first)).filter(|days| (days + 2) % 7 < 5).map(|days| first.add_days(days));
    let row = |day: Date| match (level + swing * wave(day), calendar.is_trading_day(day)) {
        (value, true) if code.starts_with('D') => format!("{day},{value:.2}\n"),
        (_, false) if code.starts_with('D') => format!("{day},\n"),
        (_, false) => String::new(),
        (value, true) if code.starts_with('V') => format!("{}{}\n", us(day), format!(",{value:.6}").repeat(4)),
        (value, true) => format!("{},{value:.2}\r\n", us(day)),
    };
    let header = match &code[..1] {
        "D" => format!("observation_date,{code}\n"),
        "V" => "DATE,OPEN,HIGH,LOW,CLOSE\n".to_owned(),
        _ => format!("DATE,{code}\r\n"),
    };
    Some(weekdays.map(row).fold(header, |text, row| text + &row))
}
