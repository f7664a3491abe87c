// Releases 7.0 to 7.3.1 do not install this header, and their libraries do not export what it
// defines. These are the members that the bridge calls. A real header is found first.

inline TimeWindow::TimeWindow(const Time &from, const Time &to) : _startTime(from), _endTime(to) {}
inline TimeWindow::TimeWindow(const TimeWindow &) = default;
inline TimeWindow &TimeWindow::operator=(const TimeWindow &) = default;
inline Time TimeWindow::startTime() const { return _startTime; }
inline Time TimeWindow::endTime() const { return _endTime; }
