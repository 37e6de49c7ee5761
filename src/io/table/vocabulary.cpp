#include "io/table/vocabulary.h"

#include <utility>

#include "io/ascii.h"

namespace certinav {
namespace {

using Q = Quantity;
using D = Dimension;
using S = Shape;

constexpr Term kTerms[] = {
    // A message's own stamp is better than the time at which it was recorded.
    {Q::kTime, S::kScalar, D::kTime,
     "headerstamp time timestamp stamp t datetime loggingtime sampletime systemtime systime "
     "timeboot boottime elapsedtime timeelapsed elapsed secondselapsed reltime relativetime "
     "timesincestart elapsedrealtime localtime isotime zeit temps tiempo"},
    {Q::kTime, S::kScalar, D::kTime, "millis milliseconds ms", "ms"},
    {Q::kTime, S::kScalar, D::kTime, "micros microseconds", "us"},
    {Q::kGpsTime, S::kScalar, D::kTime, "gpst gpstunix gpsttime timegpst"},
    {Q::kUtcTime, S::kScalar, D::kTime,
     "utc utctime timeutc utctimestamp timestamputc datetimeutc utcdatetime unix unixtime timeunix "
     "unixtimestamp timestampunix posixtime epochtime timeepoch timestampepoch epoch "
     "timestampsince1970 utctimein"},
    {Q::kTimeOfWeek, S::kScalar, D::kTime,
     "tow sow timeofweek secondsofweek secondofweek weekseconds weeksecond gpstime gpsseconds"},
    {Q::kTimeOfWeek, S::kScalar, D::kTime, "gms itow", "ms"},
    {Q::kWeek, S::kScalar, D::kNone, "week gwk wn weeknumber"},
    {Q::kTicks, S::kScalar, D::kNone, "sampletimefine"},
    {Q::kCounter, S::kScalar, D::kNone, "packetcounter samplecounter counter"},
    {Q::kNanosecond, S::kScalar, D::kNone,
     "headerstampnanosec headerstampnsec headerstampnsecs stampnanosec stampnsec stampnsecs "
     "nanosec nsec nsecs utcnano nano"},
    {Q::kDate, S::kScalar, D::kNone, "date utcdate dateutc datum"},
    {Q::kYear, S::kScalar, D::kNone, "utcyear year"},
    {Q::kMonth, S::kScalar, D::kNone, "utcmonth month"},
    {Q::kDay, S::kScalar, D::kNone, "utcday day"},
    {Q::kHour, S::kScalar, D::kNone, "utchour hour"},
    {Q::kMinute, S::kScalar, D::kNone, "utcminute minute min"},
    {Q::kSecond, S::kScalar, D::kTime, "utcsecond second seconds sec secs", "s"},

    {Q::kGyro, S::kBody, D::kTurnRate,
     "gyro gyr gyroscope gyros angularvelocity angularrate angvel angrate omega wrss gyrorotation "
     "rotationrate rateofturn gy as rate w g"},
    {Q::kAccel, S::kBody, D::kAcceleration,
     "totalacceleration accel acc accl accelerometer accelerometeracceleration acceleration "
     "specificforce arss ac"},
    {Q::kAccel, S::kBody, D::kAcceleration, "gf gforce", "g"},
    // ROS means specific force by linear acceleration. Phones mean that gravity has been removed.
    {Q::kAccel, S::kBody, D::kAcceleration, "a f linearacceleration linearaccel linaccel linacc"},
    {Q::kFreeAccel, S::kLocal, D::kAcceleration,
     "freeacc freeaccel freeacceleration useracceleration useraccel"},
    {Q::kAngleIncrement, S::kBody, D::kAngle,
     "dtheta deltatheta deltaangle deltaang dangle dang delang angleincrement anginc dth"},
    {Q::kQuaternionIncrement, S::kQuaternion, D::kNone, "oriincq oriinc dq deltaq"},
    {Q::kVelocityIncrement, S::kBody, D::kSpeed,
     "dv dvel deltav deltavel deltavelocity delvel velinc velocityincrement"},
    {Q::kInstance, S::kScalar, D::kNone, "instance i"},

    {Q::kLatitude, S::kScalar, D::kAngle, "lat latitude poslat"},
    {Q::kLongitude, S::kScalar, D::kAngle, "lon longitude lng long poslon"},
    {Q::kHeight, S::kScalar, D::kLength,
     "ellipsoidalheight ellipsoidalaltitude ellipsoidaltitude ellipsoidheight heightellipsoid "
     "altellipsoid altitudeellipsoid "
     "altitudewgs84 heightwgs84 hell hae height hgt altitude alt posalt h"},
    {Q::kSeaLevelHeight, S::kScalar, D::kLength,
     "hmsl altmsl altitudemsl heightmsl mslaltitude mslheight msl amsl orthometricheight "
     "altitudeabovemeansealevel elevation elev ele"},
    {Q::kGeoidSeparation, S::kScalar, D::kLength,
     "geoidseparation geoidsep geoidheight undulation geoid"},
    {Q::kEcefPosition, S::kBody, D::kLength, "ecef ecefpos posecef positionecef"},
    {Q::kPosition, S::kLocal, D::kLength, "_ position pos p prsr t enu ned utm"},
    {Q::kPositionSigma, S::kLocalError, D::kLength,
     "s sd std stdev stddev sigma sig posstd stdpos possigma sigmapos positionsigma positionstd"},
    {Q::kPositionCovariance, S::kMatrix, D::kNone, "positioncovariance"},
    {Q::kHorizontalAccuracy, S::kScalar, D::kLength,
     "horizontalaccuracy accuracyhorizontal hacc haccuracy horizacc posaccuracy positionaccuracy "
     "eph accuracy"},
    {Q::kVerticalAccuracy, S::kScalar, D::kLength,
     "verticalaccuracy accuracyvertical vacc vaccuracy vertacc epv altitudeaccuracy"},
    {Q::kVelocity, S::kLocal, D::kSpeed, "v vel velocity vrsr speed"},
    {Q::kVelocitySigma, S::kLocal, D::kSpeed,
     "sv sdv stdv sigmav sigv velstd stdvel velsigma sigmavel velocitysigma velocitystd"},
    {Q::kSpeed, S::kScalar, D::kSpeed, "groundspeed speedoverground sog gspeed speed spd velocity"},
    // "Heading" is left out: it is often where the nose points.
    {Q::kCourse, S::kScalar, D::kAngle,
     "courseoverground cog gcrs course groundcourse headmot track bearing direction"},
    {Q::kSpeedAccuracy, S::kScalar, D::kSpeed,
     "speedaccuracy velaccuracy velocityaccuracy sacc svariance"},
    {Q::kHdop, S::kScalar, D::kNone, "hdop"},
    {Q::kFixType, S::kScalar, D::kNone, "fixtype"},
    {Q::kGgaQuality, S::kScalar, D::kNone, "fixquality gpsquality gpsqual"},
    {Q::kRosStatus, S::kScalar, D::kNone, "statusstatus"},

    {Q::kWheelSpeed, S::kScalar, D::kSpeed,
     "wheelspeed wheelvelocity wheelvel speedwheel odometerspeed odometryspeed odomspeed odospeed "
     "obdspeed vehiclespeedsensor vss forwardspeed forwardvelocity twistlinearx linearx vf"},
    {Q::kWheelPair, S::kSide, D::kSpeed,
     "wheelspeed wheelvelocity speed velocity wheel vel ws v _"},
    {Q::kHeading, S::kScalar, D::kAngle,
     "heading trueheading headingtrue hdt hdg relposheading baselineheading gpsyaw azimuth"},
    {Q::kPressure, S::kScalar, D::kPressure,
     "pressure press baropressure barometricpressure barometerpressure airpressure staticpressure "
     "fluidpressure abspressure absolutepressure pressabs pres"},
    {Q::kPressureHeight, S::kScalar, D::kLength,
     "baroaltitude baroalt baroheight barometricaltitude barometricheight pressurealtitude "
     "pressurealt altbaro altitudebaro heightbaro"},
    // The unit, if the name has one, chooses among these.
    {Q::kSigma, S::kScalar, D::kAngle,
     "sigma std stddev headingsigma headingstd headingstddev headingaccuracy sigmaheading"},
    {Q::kSigma, S::kScalar, D::kSpeed, "sigma std stddev speedsigma speedstd sigmaspeed"},
    {Q::kSigma, S::kScalar, D::kLength, "sigma std stddev"},
    {Q::kSigma, S::kScalar, D::kPressure, "sigma std stddev pressuresigma pressurestd"},

    {Q::kAttitude, S::kQuaternion, D::kNone, "q qrs quat quaternion orientation"},
    {Q::kGyroBias, S::kBody, D::kTurnRate, "bg bw bwrss gyrobias biasgyro"},
    {Q::kAccelBias, S::kBody, D::kAcceleration, "ba barss accelbias accbias biasaccel biasacc"},
    {Q::kAttitudeSigma, S::kBody, D::kAngle, "sr"},
};

int place_among(std::string_view word, std::initializer_list<std::string_view> spellings) {
  int place = 0;
  for (const std::string_view words : spellings) {
    if (is_one_of(word, words)) return place;
    ++place;
  }
  return kScalar;
}

}  // namespace

std::span<const Term> vocabulary() { return kTerms; }

int component_named(Shape shape, std::string_view word) {
  switch (shape) {
    case Shape::kScalar:
      return kScalar;
    case Shape::kBody:
      return place_among(word, {"x 0 roll", "y 1 pitch", "z 2 yaw"});
    case Shape::kLocal:
      return place_among(
          word, {"x", "y", "z", "", "e east easting", "n north northing", "u up", "d down"});
    case Shape::kLocalError:
      return place_among(word, {"x", "y", "z", "", "e east lon longitude", "n north lat latitude",
                                "u up alt altitude height hgt", "d down"});
    case Shape::kSide:
      return place_among(word, {"left rl lr rearleft leftrear", "right rr rearright rightrear"});
    case Shape::kQuaternion:
      return place_among(word, {"x 1", "y 2", "z 3", "w 0"});
    case Shape::kMatrix:
      return word.size() == 1 && is_digit(word.front()) ? word.front() - '0' : kScalar;
  }
  return kScalar;
}

bool is_filler(std::string_view word) {
  return is_one_of(
      word, "raw uncal uncomp rtc uncalibrated calibrated axis body imu gps gnss location field");
}

bool changes_meaning(std::string_view word) {
  return is_one_of(word,
                   "bias b offset drift mag magnetic magnetometer gravity grav free user euler "
                   "angle angular std sd sigma var variance cov covariance err error noise min max "
                   "mean delta d home ref base target desired setpoint rel relative baro air wind "
                   "wheel vertical climb start end exposure bearing heading course speed");
}

}  // namespace certinav
