pub struct StrideSignature;
