// A techmap for Yosys. nextpnr's router can loop for ever if one net drives both operands of a logic cell in a carry
// chain, as the sign of x does in x + (x << 1). These rules leave the net on one operand, and change no function.
// Yosys numbers the nets of a cell's ports from 4 on. Lower numbers stand for constants.

module SB_CARRY (output CO, input I0, I1, CI);
    parameter _TECHMAP_CONNMAP_I0_ = 0, _TECHMAP_CONNMAP_I1_ = 0;
    wire _TECHMAP_FAIL_ = _TECHMAP_CONNMAP_I0_ != _TECHMAP_CONNMAP_I1_ || _TECHMAP_CONNMAP_I0_ < 4;
    assign CO = I0;
endmodule

module SB_LUT4 (output O, input I0, I1, I2, I3);
    parameter [15:0] LUT_INIT = 0;
    parameter _TECHMAP_CONNMAP_I1_ = 0, _TECHMAP_CONNMAP_I2_ = 0;
    wire _TECHMAP_FAIL_ = _TECHMAP_CONNMAP_I1_ != _TECHMAP_CONNMAP_I2_ || _TECHMAP_CONNMAP_I1_ < 4;
    // The entries in which I2 equals I1, for either value of I2.
    localparam [15:0] TABLE = {{2{LUT_INIT[15:14], LUT_INIT[9:8]}}, {2{LUT_INIT[7:6], LUT_INIT[1:0]}}};
    SB_LUT4 #(.LUT_INIT(TABLE)) _TECHMAP_REPLACE_ (.O(O), .I0(I0), .I1(I1), .I2(1'b0), .I3(I3));
endmodule
